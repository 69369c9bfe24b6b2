//! The requests that arrivals are drawn from.

use std::borrow::Cow;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::input::{Invalid, Names, RequestSpec, invalid};
use crate::model::{Network, NodeId, Request};

/// If so many draws find no pair of routers that suits, there is taken to be none.
const MOST_DRAWS: usize = 200_000;

pub enum Demand<'a> {
    /// Never empty.
    Listed(Vec<Request>),
    Pairs(Box<Pairs<'a>>, Box<Request>),
}

/// Every pair of routers that share no domain, and that the keys of one request suit.
pub struct Pairs<'a> {
    network: &'a Network,
    names: &'a Names,
    spec: RequestSpec,
    /// The routers to draw each end from. There are none for an end that `spec` gives.
    sources: Vec<NodeId>,
    destinations: Vec<NodeId>,
}

impl<'a> Demand<'a> {
    /// `spec` between all pairs of routers. It may give one of the two ends itself.
    pub fn all_pairs(
        network: &'a Network,
        names: &'a Names,
        spec: RequestSpec,
    ) -> Result<Self, Invalid> {
        let routers = |is_given: bool, domain: Option<&String>| match domain {
            _ if is_given => Ok(Vec::new()),
            Some(name) => names.domain(network, name).map(|it| network.domain(it).nodes.clone()),
            None => Ok((0..network.nodes.len()).map(NodeId::new).collect()),
        };
        let sources = routers(!spec.from.is_empty(), spec.domains.first())?;
        let destinations =
            routers(!spec.to.is_empty() || !spec.leaves.is_empty(), spec.domains.last())?;
        let pairs = Pairs { network, names, spec, sources, destinations };
        let (mut random, mut first_fault) = (ChaCha8Rng::seed_from_u64(0), None);
        for _ in 0..MOST_DRAWS {
            match pairs.try_one(&mut random) {
                Ok(Some(example)) => return Ok(Self::Pairs(Box::new(pairs), Box::new(example))),
                Ok(None) => {}
                Err(fault) => _ = first_fault.get_or_insert(fault),
            }
        }
        Err(first_fault.unwrap_or_else(|| {
            invalid!(
                "no two routers lie in different domains; give --from and --to, or --requests FILE"
            )
        }))
    }

    /// Requests that stand for all: those of a list, or one of the pairs.
    pub fn examples(&self) -> &[Request] {
        match self {
            Self::Listed(requests) => requests,
            Self::Pairs(_, example) => std::slice::from_ref(example),
        }
    }

    /// Each request is as likely as any other.
    pub fn draw(&self, random: &mut impl Rng) -> Cow<'_, Request> {
        match self {
            Self::Listed(requests) => Cow::Borrowed(requests.choose(random).expect("there is one")),
            Self::Pairs(pairs, _) => loop {
                if let Ok(Some(request)) = pairs.try_one(random) {
                    break Cow::Owned(request);
                }
            },
        }
    }
}

impl Pairs<'_> {
    /// The request between two routers that are drawn at random; `None` if they share a domain.
    fn try_one(&self, random: &mut impl Rng) -> Result<Option<Request>, Invalid> {
        let (network, mut spec) = (self.network, self.spec.clone());
        let name = |&node: &NodeId| network.node(node).name.to_string();
        spec.from.extend(self.sources.choose(random).map(name));
        spec.to.extend(self.destinations.choose(random).map(name));
        let request = spec.resolve(network, self.names)?;
        let mut at_source = request.sources.iter().flat_map(|end| &end.domains);
        let is_shared =
            |domain| request.destinations.iter().any(|end| end.domains.contains(domain));
        Ok((!at_source.any(is_shared)).then_some(request))
    }
}
