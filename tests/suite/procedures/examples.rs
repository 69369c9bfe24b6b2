//! Each file in `topologies/` shows what its comment says it does.

use super::*;

fn costs(name: &str, flags: &str) -> Vec<Vec<u64>> {
    example(name, flags).iter().map(Answer::costs).collect()
}

#[test]
fn every_example_runs_with_no_flags_and_with_the_commands_in_its_comment() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/topologies")).unwrap();
    let mut commands = 0;
    for path in folder.map(|entry| entry.unwrap().path()) {
        let (name, file) = (path.file_name().unwrap().to_str().unwrap(), path.to_str().unwrap());
        let content = std::fs::read_to_string(file).unwrap();
        let suggested = content.lines().filter_map(|line| line.strip_prefix("#   pcepath "));
        let plain = format!("compute {name}");
        for command in suggested.filter(|command| command.ends_with(name)).chain([&*plain]) {
            let words =
                command.split(' ').map(|word| if word.ends_with(name) { file } else { word });
            let run = pcepath(&Vec::from_iter(words), "");
            assert_eq!((run.code, run.stderr.as_str()), (0, ""), "{command}");
            commands += 1;
        }
    }
    assert!(commands >= 24);
}

#[test]
fn on_the_long_chain_drpc_gains_only_where_computing_outweighs_sending() {
    let percent = |timing: &str| {
        let [drpc, brpc] = ["drpc", "brpc"].map(|procedure| {
            example("long-chain", &format!("--algo {procedure} {timing}")).remove(0)
        });
        assert_eq!((drpc.costs(), brpc.costs()), (vec![12], vec![12]));
        drpc.time_us() * 100 / brpc.time_us()
    };
    assert!((50..65).contains(&percent("")));
    assert!(percent("--latency 10ms --processing 100us") >= 95);
}

#[test]
fn in_ases_made_of_areas_metrics_are_scaled_and_colours_mapped() {
    let answers = example("areas-in-ases", "");
    assert_eq!(answers[0].paths(), ["S WABR1 WASBR1 EASBR1 EABR1 D (10)"]);
    assert_eq!(answers[1].paths(), ["S WABR2 WASBR2 EASBR2 EABR2 D (11)"]);
}

#[test]
fn in_the_mesh_the_shortest_sequence_is_not_the_cheapest() {
    for flags in ["--algo brpc", "--algo drpc"] {
        assert_eq!(example("mesh", flags)[0].paths(), ["S A C K D I T (20)"]);
    }
    for flags in ["--algo fspc", "--algo hpce", "--algo flat", "--sequence all"] {
        assert_eq!(example("mesh", flags)[0].paths(), ["S B E F G H J T (10)"], "{flags}");
    }
}

#[test]
fn only_procedures_without_a_sequence_re_enter_a_domain() {
    assert_eq!(costs("re-entry", "--sequence all"), [[23]]);
    for procedure in ["fspc", "hpce", "flat"] {
        let answer = &example("re-entry", &format!("--algo {procedure}"))[0];
        assert_eq!(answer.paths(), ["S A C D B E T (7)"]);
        assert_eq!(joined(&answer.json["paths"][0]["domains"], " "), "AS1 AS2 AS1 AS3");
    }
}

#[test]
fn per_domain_loses_by_taking_the_nearest_exit() {
    assert_eq!(costs("per-domain-loses", "--algo per-domain"), [[14], [8]]);
    assert_eq!(costs("per-domain-loses", "--algo brpc"), [[8], [8]]);
}

#[test]
fn confidential_hops_are_hidden_until_their_pces_are_asked() {
    for procedure in ["brpc", "drpc", "fspc", "hpce"] {
        let hidden = &example("confidential", &format!("--algo {procedure}"))[0];
        assert_eq!(hidden.paths(), ["S A C F H T (10)"], "{procedure}");
        let ero = list(&hidden.json["paths"][0]["ero"]);
        assert!(ero.iter().any(|hop| hop["pce"] == "PCE2" && hop["key"].is_u64()));
        assert!(ero.iter().any(|hop| hop["node"] == "T" && hop["loose"] == true));
        assert!(!["core", "edge"].iter().any(|name| hidden.json.to_string().contains(name)));

        let expanded = &example("confidential", &format!("--algo {procedure} --expand-keys"))[0];
        assert_eq!(expanded.paths(), ["S A C core1 core2 F H edge2 T (10)"]);
        let mut further = expanded.flagged_messages().split_off(hidden.messages().len());
        further.retain(|message| message.contains("PCReq"));
        assert_eq!(further, ["PCC>PCE2 PCReq [P]", "PCC>PCE3 PCReq []"]);
    }
}

#[test]
fn a_flag_makes_a_pce_confidential_for_one_run() {
    let ero = |flags| example("mesh", flags)[0].json["paths"][0]["ero"].to_string();
    assert!(ero("").contains(r#""K""#));
    assert!(ero("--confidential AS2=loose").contains("loose"));
    assert!(ero("--confidential PCE2=path-key").contains("key"));
    assert!(!ero("--confidential PCE2").contains("C-K"));
}

#[test]
fn a_plain_vspt_falls_into_the_hop_limit_trap() {
    for procedure in ["brpc", "drpc"] {
        let pareto = &example("hop-limit-trap", &format!("--algo {procedure}"))[0];
        assert_eq!((pareto.paths(), pareto.is_exact()), (vec!["S A B T (7)".into()], true));
        assert_eq!(pareto.tree("vspt-backward", "AS2"), ["B C D T (3)", "B T (5)", "E T (10)"]);
        let plain = &example("hop-limit-trap", &format!("--algo {procedure} --ds vspt"))[0];
        assert_eq!((plain.paths(), plain.is_exact()), (vec!["S A E T (12)".into()], false));
    }
}

#[test]
fn the_diverse_pair_avoids_the_best_path() {
    let answers = example("diversity-trap", "");
    assert_eq!(answers[0].paths(), ["S A C D T (4)"]);
    assert_eq!(answers[1].paths(), ["S B D T (5)", "S A C T (6)"]);
    let links = list(&answers[0].json["paths"][0]["links"]).iter();
    let without: String = links.map(|link| format!(" --exclude-links {}", text(link))).collect();
    assert_eq!(example("diversity-trap", &format!("--from S --to T{without}"))[0].code, 1);
}

#[test]
fn the_minimum_cost_tree_is_cheaper_and_its_branches_longer() {
    for procedure in ["brpc", "flat"] {
        let answers = example("multipoint", &format!("--algo {procedure}"));
        let [spt, mct] = [0, 1].map(|index| {
            let answer: &Answer = &answers[index];
            (answer.json["tree_cost"].as_u64().unwrap(), answer.costs().iter().sum::<u64>())
        });
        assert_eq!((spt, mct), ((20, 27), (14, 29)), "{procedure}");
    }
}

#[test]
fn on_geant_the_procedures_differ_as_its_comments_say() {
    assert_eq!(costs("geant", ""), [[2601], [1955], [2134]]);
    assert_eq!(costs("geant", "--algo hpce"), [[2601], [1688], [780]]);
    assert_eq!(costs("geant", "--algo per-domain")[0], [2900]);
}
