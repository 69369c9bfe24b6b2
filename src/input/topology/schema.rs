//! The JSON Schema of the topology file. It describes the usual spellings; the reader takes more.

use serde_json::json;

use crate::input::RequestKey;
use crate::model::Choice;

/// `schema.json`, with a request's keys filled in from their table.
pub fn topology_schema() -> String {
    let entry = |key: &RequestKey| {
        let definition = key.definition();
        let kind = format!("#/definitions/{}", definition.form.schema);
        format!("\"{key}\": {}", json!({"$ref": kind, "description": definition.help}))
    };
    let entries: Vec<_> = RequestKey::ALL.iter().map(entry).collect();
    include_str!("schema.json").replace(r#""REQUEST_KEYS": {}"#, &entries.join(",\n        "))
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;
    use crate::input::request::ReoptimizeKey;
    use crate::input::topology::keys::{
        DefaultsKey, DomainKey, LanKey, LinkKey, MemberKey, NodeKey, PathKey, PceKey, ReverseKey,
        StructureKey, TimingKey, TopKey,
    };
    use crate::model::{
        Confidentiality, DataStructure, DiversityKind, Metric, Objective, Procedure,
        SequenceSearch, Support, sorted_set,
    };

    /// The keys of the object, or the strings of the array, at a JSON pointer into the schema.
    fn listed(pointer: &str) -> Vec<String> {
        let schema: Value = serde_json::from_str(&topology_schema()).unwrap();
        sorted_set(match schema.pointer(pointer).unwrap() {
            Value::Object(map) => map.keys().cloned().collect(),
            list => serde_json::from_value(list.clone()).unwrap(),
        })
    }

    fn some<C: Choice>(keep: fn(C) -> bool) -> Vec<String> {
        sorted_set(C::ALL.iter().filter(|&&it| keep(it)).map(|it| it.keyword().into()).collect())
    }

    fn all<C: Choice>() -> Vec<String> {
        some::<C>(|_| true)
    }

    #[test]
    fn it_has_exactly_the_keys_of_the_reader() {
        assert_eq!(listed("/properties"), all::<TopKey>());
        for (definition, keys) in [
            ("timing", all::<TimingKey>()),
            ("domain", all::<DomainKey>()),
            ("node", all::<NodeKey>()),
            ("link", all::<LinkKey>()),
            ("defaults", all::<DefaultsKey>()),
            ("reverse", all::<ReverseKey>()),
            ("lan", all::<LanKey>()),
            ("member", all::<MemberKey>()),
            ("pce", all::<PceKey>()),
            ("parent", some(PceKey::suits_parent)),
            ("procedures", some(|procedure: Procedure| procedure != Procedure::Flat)),
            ("data_structures", some(|key: StructureKey| key != StructureKey::Peers)),
            ("peer_structures", some(|key: StructureKey| key != StructureKey::PerPeer)),
            ("request", all::<RequestKey>()),
            ("lsp", sorted_set([all::<RequestKey>(), vec!["paths".into()]].concat())),
            ("path", all::<PathKey>()),
            ("reoptimize", all::<ReoptimizeKey>()),
        ] {
            assert_eq!(listed(&format!("/definitions/{definition}/properties")), keys);
        }
        let is_defined =
            |key: RequestKey| listed("/definitions").contains(&key.definition().form.schema.into());
        assert_eq!(some(is_defined), all::<RequestKey>());
    }

    #[test]
    fn it_has_exactly_the_choices_of_the_reader() {
        let structures = DataStructure::KNOWN.iter().map(|&(_, name)| name.into()).collect();
        for (place, choices) in [
            ("support", all::<Support>()),
            ("structure", sorted_set(structures)),
            ("pce/properties/confidential", all::<Confidentiality>()),
            ("metric", all::<Metric>()),
            ("sequence", all::<SequenceSearch>()),
            ("diversity", all::<DiversityKind>()),
            ("objective", all::<Objective>()),
        ] {
            assert_eq!(listed(&format!("/definitions/{place}/enum")), choices);
        }
    }
}
