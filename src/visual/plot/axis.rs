//! Where values lie along an axis, and which of them get a label.

/// Values that span this factor or more get a logarithmic axis.
const LOGARITHMIC_FROM: f64 = 100.0;

pub struct Axis {
    least: f64,
    most: f64,
    /// The distance between two ticks; `None` on a logarithmic axis, whose ticks are powers of ten.
    step: Option<f64>,
}

impl Axis {
    /// From the least of `values` to the greatest.
    pub fn spanning(values: &[f64]) -> Self {
        let least = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let most = values.iter().copied().reduce(f64::max).unwrap_or(0.0);
        let is_logarithmic = least > 0.0 && most / least >= LOGARITHMIC_FROM;
        Self { least, most, step: (!is_logarithmic).then_some(most - least) }
    }

    /// The same, widened to round numbers. Unless it is logarithmic, it takes in zero.
    pub fn rounded(values: &[f64]) -> Self {
        let Self { least, most, step } = Self::spanning(values);
        if step.is_none() {
            let [least, most] = [least.log10().floor(), most.log10().ceil()].map(power_of_ten);
            return Self { least, most, step };
        }
        let (least, most) = (least.min(0.0), if most > 0.0 { most } else { 1.0 });
        let rough = (most - least) / 5.0;
        let unit = power_of_ten(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * unit);
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * unit);
        Self {
            least: (least / step).floor() * step,
            most: (most / step).ceil() * step,
            step: Some(step),
        }
    }

    pub fn least(&self) -> f64 {
        self.least
    }

    /// How far along the axis `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        match self.step {
            _ if self.least == self.most => 0.5,
            Some(_) => (value - self.least) / (self.most - self.least),
            None => (value / self.least).ln() / (self.most / self.least).ln(),
        }
    }

    /// The ticks of a [rounded](Self::rounded) axis, each with its label.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let tick = |nth: u8| match self.step {
            Some(step) => self.least + f64::from(nth) * step,
            None => self.least * power_of_ten(nth.into()),
        };
        let ticks = (0..=u8::MAX).map(tick).take_while(|&tick| self.share(tick) < 1.001);
        ticks.map(|tick| (tick, label(tick))).collect()
    }

    /// What its title has to say of it.
    pub fn remark(&self) -> &'static str {
        if self.step.is_none() { ", log scale" } else { "" }
    }
}

fn power_of_ten(exponent: f64) -> f64 {
    10f64.powi(exponent as i32)
}

/// `0.2`, `5000`, `20k`, `1.5M`.
fn label(value: f64) -> String {
    let (scaled, prefix) = match value.abs() {
        1e9.. => (value / 1e9, "G"),
        1e6.. => (value / 1e6, "M"),
        1e4.. => (value / 1e3, "k"),
        _ => (value, ""),
    };
    format!("{}{prefix}", (scaled * 1e6).round() / 1e6)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> Vec<String> {
        Axis::rounded(values).ticks().into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_numbers_that_take_in_every_value() {
        assert_eq!(labels(&[3.0, 17.0]), ["0", "5", "10", "15", "20"]);
        assert_eq!(labels(&[0.0]), ["0", "0.2", "0.4", "0.6", "0.8", "1"]);
        assert_eq!(labels(&[-3.0, 4.0]), ["-4", "-2", "0", "2", "4"]);
        assert_eq!(labels(&[150.0, 70_000.0]), ["100", "1000", "10k", "100k"]);
    }
}
