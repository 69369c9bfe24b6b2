//! What `split` puts in each file, and what it refuses.

use super::{TOPOLOGY, split};
use crate::support::{Scratch, in_process, run};

#[test]
fn a_file_holds_only_what_its_pce_may_know() {
    let scratch = Scratch::new();
    let files = split(&scratch, TOPOLOGY);
    let names = files.iter().map(|file| file.rsplit('/').next().unwrap().replace(".yaml", ""));
    assert_eq!(
        Vec::from_iter(names).join(" "),
        "PCE-west PCE-core PCE-transit PCE-east PCE-parent"
    );
    let texts: Vec<_> = files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    let holders = |words| Vec::from_iter((0..texts.len()).filter(|&at| texts[at].contains(words)));
    assert_eq!(holders("secret"), [2]);
    assert_eq!(holders("path-key"), [2]);
    assert_eq!(holders("id: T,"), [3]);
    assert_eq!(holders("id: B1,"), [1, 2, 4]);
    // Each direction of the link between A1 and B1 is known where it starts.
    assert_eq!(holders("metric: 77"), [2, 4]);
    for file in &files {
        assert_eq!(in_process(&["check", file], "").code, 0);
        assert!(in_process(&["compute", file], "").stderr.contains("only one PCE's part"));
    }
}

#[test]
fn it_refuses_what_separate_processes_could_not_run() {
    let scratch = Scratch::new();
    let shared = "{from: B2, to: C1, from_address: 192.0.2.1, to_address: 192.0.2.1,";
    let alike = format!("{}\nparent: {{id: pce-WEST}}", TOPOLOGY);
    for (topology, listen, words) in [
        (TOPOLOGY, "127.0.0.1:0", "name an address and a port"),
        (TOPOLOGY, "127.255.255.254:4189", "too few addresses"),
        (&TOPOLOGY.replace("{from: B2, to: C1,", shared), "127.0.0.1:4189", "shares the address"),
        (&alike, "127.0.0.1:4189", "would share a file"),
    ] {
        let refused = run(&format!("split - {} --listen {listen}", scratch.path("pces")), topology);
        assert!(refused.code == 2 && refused.stderr.contains(words), "{refused:?}");
    }
    assert_eq!(scratch.count_files(), 0);
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let scratch = Scratch::new();
    let files = split(&scratch, &format!("{TOPOLOGY}\nparent: {{id: ../up}}"));
    assert_eq!(files[4], scratch.path("pces/.._up.yaml"));
}
