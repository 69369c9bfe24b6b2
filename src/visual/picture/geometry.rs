//! Points, boxes and curves. Only `+ - * /` and `sqrt` are used, which every platform rounds
//! alike, so a picture is the same everywhere.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// `y` grows downward, as in SVG.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The same direction at length 1; rightward if there is no direction.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length < 1e-9 { point(1.0, 0.0) } else { self * (1.0 / length) }
    }

    /// Turned by a right angle.
    pub fn normal(self) -> Self {
        point(-self.y, self.x)
    }

    pub fn mean(points: impl IntoIterator<Item = Self>) -> Option<Self> {
        let add = |(sum, count), next| (sum + next, count + 1.0);
        let (sum, count) = points.into_iter().fold((Self::default(), 0.0), add);
        (count > 0.0).then(|| sum * (1.0 / count))
    }

    pub fn distance_to_segment(self, a: Self, b: Self) -> f64 {
        let span = b - a;
        let along = ((self - a).dot(span) / span.dot(span).max(1e-9)).clamp(0.0, 1.0);
        (self - (a + span * along)).length()
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

impl AddAssign for Point {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Point {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// A length as SVG gets it: to a tenth of a pixel, and never `-0`.
pub fn px(length: f64) -> f64 {
    (length * 10.0).round() / 10.0 + 0.0
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", px(self.x), px(self.y))
    }
}

/// Whether two segments cross at a point inside both.
pub fn segments_cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    (b - a).cross(c - a) * (b - a).cross(d - a) < 0.0
        && (d - c).cross(a - c) * (d - c).cross(b - c) < 0.0
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Rect {
    pub fn centred(centre: Point, size: Point) -> Self {
        Self { min: centre - size * 0.5, max: centre + size * 0.5 }
    }

    pub fn at(spot: Point) -> Self {
        Self { min: spot, max: spot }
    }

    /// The least box that holds them all.
    pub fn around(boxes: impl IntoIterator<Item = Self>) -> Self {
        let join = |a: Self, b: Self| Self {
            min: point(a.min.x.min(b.min.x), a.min.y.min(b.min.y)),
            max: point(a.max.x.max(b.max.x), a.max.y.max(b.max.y)),
        };
        boxes.into_iter().reduce(join).unwrap_or_default()
    }

    pub fn centre(self) -> Point {
        (self.min + self.max) * 0.5
    }

    pub fn size(self) -> Point {
        self.max - self.min
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - point(margin, margin), max: self.max + point(margin, margin) }
    }

    pub fn contains(self, spot: Point) -> bool {
        self.overlaps(Self::at(spot))
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.min.x < other.max.x
            && other.min.x < self.max.x
            && self.min.y < other.max.y
            && other.min.y < self.max.y
    }

    pub fn meets_segment(self, [a, b]: [Point; 2]) -> bool {
        if a.x.max(b.x) <= self.min.x
            || a.x.min(b.x) >= self.max.x
            || a.y.max(b.y) <= self.min.y
            || a.y.min(b.y) >= self.max.y
        {
            return false;
        }
        let (across, half) = ((b - a).normal(), self.size() * 0.5);
        (self.centre() - a).dot(across).abs() <= half.x * across.x.abs() + half.y * across.y.abs()
    }

    /// Its place and size as the attributes of an SVG `rect`.
    pub fn attributes(self) -> String {
        let (Point { x, y }, size) = (self.min, self.size());
        format!(r#"x="{}" y="{}" width="{}" height="{}""#, px(x), px(y), px(size.x), px(size.y))
    }
}

/// A quadratic Bézier curve; straight when `control` lies midway.
#[derive(Debug, Clone, Copy)]
pub struct Curve {
    pub from: Point,
    pub control: Point,
    pub to: Point,
}

impl Curve {
    /// The curve whose middle lies `bulge` to the side of the straight line.
    pub fn bent(from: Point, to: Point, bulge: f64) -> Self {
        let control = (from + to) * 0.5 + (to - from).unit().normal() * (2.0 * bulge);
        Self { from, control, to }
    }

    pub fn at(self, t: f64) -> Point {
        let rest = 1.0 - t;
        self.from * (rest * rest) + self.control * (2.0 * rest * t) + self.to * (t * t)
    }

    pub fn heading(self, t: f64) -> Point {
        ((self.control - self.from) * (1.0 - t) + (self.to - self.control) * t).unit()
    }

    pub fn reversed(self) -> Self {
        Self { from: self.to, control: self.control, to: self.from }
    }

    /// The same curve moved sideways.
    pub fn shifted(self, by: f64) -> Self {
        let shift = (self.to - self.from).unit().normal() * by;
        Self { from: self.from + shift, control: self.control + shift, to: self.to + shift }
    }

    /// The part before the curve enters `target`, a box around its end.
    pub fn stopped_at(self, target: Rect) -> Self {
        let (mut outside, mut inside) = (0.0, 1.0);
        for _ in 0..12 {
            let middle = (outside + inside) / 2.0;
            *(if target.contains(self.at(middle)) { &mut inside } else { &mut outside }) = middle;
        }
        let control = self.from + (self.control - self.from) * inside;
        Self { from: self.from, control, to: self.at(inside) }
    }

    fn is_straight(self) -> bool {
        self.control.distance_to_segment(self.from, self.to) < 0.2
    }

    /// Straight pieces that follow it closely.
    pub fn segments(self) -> impl Iterator<Item = [Point; 2]> {
        let pieces = if self.is_straight() { 1 } else { 6 };
        let at = move |piece: u8| self.at(f64::from(piece) / f64::from(pieces));
        (0..pieces).map(move |piece| [at(piece), at(piece + 1)])
    }

    /// The SVG path of a triangle whose tip is the curve's end.
    pub fn arrowhead(self, length: f64) -> String {
        let heading = self.heading(1.0);
        let (base, wing) = (self.to - heading * length, heading.normal() * (length * 0.5));
        format!("M{}L{}L{}Z", self.to, base + wing, base - wing)
    }
}

/// As the data of an SVG path.
impl fmt::Display for Curve {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_straight() {
            write!(f, "M{}L{}", self.from, self.to)
        } else {
            write!(f, "M{}Q{} {}", self.from, self.control, self.to)
        }
    }
}
