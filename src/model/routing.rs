//! Links that serve only some purposes: the IGP, traffic engineering or labels.

use super::{ArcId, ColorId, Constraints, Cost, DomainId, Metric, Network};

/// Which protocols use one direction of a link within a domain.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Routing {
    /// Whether RSVP-TE can signal an LSP over it. Segment routing does not need that.
    pub is_te_link: bool,
    /// Whether its domain's IGP routes over it.
    pub is_in_igp: bool,
    /// The other domains whose IGP routes over it, each with its metric there. An IS-IS circuit
    /// may run at both levels.
    pub also_in: Vec<(DomainId, u32)>,
}

impl Routing {
    pub const USUAL: Self = Self { is_te_link: true, is_in_igp: true, also_in: Vec::new() };
}

/// What one direction of a link cannot be used for. A TED holds each as a colour that no file or
/// message can name, so the searches need no filter for it besides that of the affinities.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnfitFor {
    /// It is no TE link.
    Signalling,
    /// The router at its start runs no segment routing.
    Labels,
    /// It has no IGP metric.
    Igp,
}

impl UnfitFor {
    /// These are the highest colours, in the order of the variants.
    pub fn color(self) -> ColorId {
        ColorId(u32::MAX - Self::Igp as u32 + self as u32)
    }

    /// The colours that a path must keep off, in ascending order.
    pub fn colors_barred(has_labels: bool, metric: Metric) -> impl Iterator<Item = ColorId> {
        let set_up = if has_labels { Self::Labels } else { Self::Signalling };
        [set_up].into_iter().chain((metric == Metric::Igp).then_some(Self::Igp)).map(Self::color)
    }
}

impl Constraints {
    /// Excludes the links that a path with or without labels, by `metric`, cannot use.
    pub fn keep_off_unfit_links(&mut self, has_labels: bool, metric: Metric) {
        self.rules.exclude_any.extend(UnfitFor::colors_barred(has_labels, metric));
    }
}

impl Network {
    pub fn routing(&self, arc: ArcId) -> &Routing {
        static USUAL: Routing = Routing::USUAL;
        let stated = self.link(arc.link()).routing.as_ref();
        stated.map_or(&USUAL, |both| &both[usize::from(!arc.is_forward())])
    }

    /// All that an arc is unfit for, in ascending order of colour.
    pub fn unfitness(&self, arc: ArcId) -> impl Iterator<Item = UnfitFor> + use<> {
        let (link, routing) = (self.link(arc.link()), self.routing(arc));
        // A LAN's members state their own interfaces, and a path across it needs two of them.
        let is_te_link =
            routing.is_te_link && (link.lan.is_none() || self.routing(arc.reversed()).is_te_link);
        let fitness = [
            (UnfitFor::Signalling, is_te_link),
            (UnfitFor::Labels, self.reads_labels(arc)),
            (UnfitFor::Igp, routing.is_in_igp),
        ];
        fitness.into_iter().filter_map(|(unfit, is_fit)| (!is_fit).then_some(unfit))
    }

    /// Whether some link is unfit for something.
    pub fn has_unfit_links(&self) -> bool {
        self.links.iter().any(|link| link.routing.is_some())
            || self.nodes.iter().any(|node| node.sr.iter().any(|sr| !sr.is_enabled))
    }

    /// The metric at which the IGP of `domain`, which is not the arc's own, routes over it.
    pub fn metric_also_in(&self, arc: ArcId, domain: DomainId) -> Option<Cost> {
        let stated = |arc| self.routing(arc).also_in.iter().find(|(other, _)| *other == domain);
        let arrives = self.link(arc.link()).lan.is_none() || stated(arc.reversed()).is_some();
        let &(_, metric) = stated(arc).filter(|_| arrives)?;
        Some(Cost::from(metric) * Cost::from(self.domain(domain).metric_scale))
    }
}
