
#[test]
fn a_flag_at_its_default_suits_a_request_that_has_no_use_for_it() {
    let flags = "--algo brpc --sequence parent --reverse-links vspt --objective spt --ds-required";
    assert_eq!(run(&format!("compute example:hop-limit-trap --format ero {flags}"), "").stdout, "S A B T\n");
    for shown in ["mermaid --show trace", "html --show all"] {
        assert_eq!(run(&format!("compute example:hop-limit-trap --format {shown}"), "").code, 0, "{shown}");
    }
}

#[test]
fn one_end_alone_replaces_that_end_in_the_files_requests() {
    assert_eq!(run("compute example:hop-limit-trap --to C --format ero", "").stdout, "S A B C\n");
}

#[test]
fn a_request_within_one_domain_has_nothing_to_stitch() {
    let flags = "--from S --to A --stitch AS2 --format ero";
    assert_eq!(run(&format!("compute example:hop-limit-trap {flags}"), "").stdout, "S A\n");
}

#[test]
fn a_capture_never_replaces_the_topology() {
    let (scratch, topology) = (Scratch::new(), example("mesh"));
    let file = scratch.write("mesh.yaml", &topology);
    assert_eq!(pcepath(&["compute", &file, "--pcap", &file], "").code, 2);
    assert_eq!(std::fs::read_to_string(file).unwrap(), topology);
}
