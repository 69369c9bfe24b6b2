//! Files to a validated model: topologies, requests, other tools' formats and the generator.
