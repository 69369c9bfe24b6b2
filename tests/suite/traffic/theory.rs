//! Seeded runs against the results of queueing theory.

use super::*;

#[track_caller]
fn assert_near(row: &Value, field: &str, expected: f64, tolerance: f64) {
    let off = (number(row, field) / expected - 1.0).abs();
    assert!(off < tolerance, "{field} should be {expected} in {row}");
}

#[test]
fn one_link_blocks_as_erlang_b_says() {
    assert!((erlang_b(10, 8.0) - 0.121_661).abs() < 1e-6);
    for row in rows(&one_link(10), "--load 8,20 --algo flat --arrivals 2000") {
        assert_blocking(&row, erlang_b(10, number(&row, "load")));
        assert_eq!(row["bandwidth_blocking"], row["blocking"]);
    }
}

#[test]
fn every_procedure_meets_the_same_arrivals() {
    // With no time to answer, they all accept and block the very same ones.
    let rows =
        rows(&one_link(3), "--load 3 --latency 0 --processing 0 --arrivals 200 --replications 8");
    assert_eq!(rows.len(), 6);
    assert_blocking(&rows[0], erlang_b(3, 3.0));
    for row in &rows {
        assert_eq!(
            [&row["blocking"], &row["blocking_ci"]],
            [&rows[0]["blocking"], &rows[0]["blocking_ci"]]
        );
        assert_eq!([number(row, "stale"), number(row, "setup_us")], [0.0; 2]);
        assert!(row["busiest_pce"].is_null());
    }
}

#[test]
fn two_sizes_block_as_kaufman_and_roberts_say() {
    let (capacity, sizes, load_of_each) = (12, [1, 4], 2.0);
    let mut occupancy = vec![1.0];
    for used in 1..=capacity {
        let fitting = sizes.iter().filter(|&&size| size <= used);
        let sum: f64 =
            fitting.map(|&size| load_of_each * size as f64 * occupancy[used - size]).sum();
        occupancy.push(sum / used as f64);
    }
    let all: f64 = occupancy.iter().sum();
    let [small, large] =
        sizes.map(|size| occupancy[capacity + 1 - size..].iter().sum::<f64>() / all);

    let topology = one_link(12).replace("1G}]", "1G}, {from: A, to: B, bandwidth: 4G}]");
    let row = row(&topology, "--load 4 --algo flat --arrivals 3000");
    assert_blocking(&row, (small + large) / 2.0);
    assert_near(&row, "bandwidth_blocking", (small + 4.0 * large) / 5.0, 0.04);
}

/// The share of an M/D/1 queue's customers that wait at most `time` service times, by Erlang's formula.
fn waits_at_most(time: f64, utilization: f64) -> f64 {
    let term = |k: u32| {
        let x = utilization * (f64::from(k) - time);
        (1..=k).fold((-x).exp(), |term, factor| term * x / f64::from(factor))
    };
    (1.0 - utilization) * (0..=time as u32).map(term).sum::<f64>()
}

#[test]
fn one_pce_is_an_m_d_1_queue() {
    let topology = "
domains: [{id: X, nodes: [A, B], links: [{from: A, to: B, bandwidth: 1T}]}]
requests: [{from: A, to: B, bandwidth: 1M}]";
    let flags = "--holding 1s --processing 10ms --arrivals 2500";
    for (algo, pce, load) in [("brpc", "PCE-X", 30.0), ("flat", "PCE-flat", 60.0)] {
        let row = row(topology, &format!("--algo {algo} --load {load} {flags}"));
        let utilization = load / 100.0;
        // Pollaczek and Khinchine's mean wait, after which come the computation and two messages.
        let mean = 10_000.0 * utilization / (2.0 * (1.0 - utilization)) + 12_000.0;
        let margin = number(&row, "setup_ci_us");
        assert!((number(&row, "setup_us") - mean).abs() < 2.0 * margin, "{mean} for {row}");
        assert!(margin < mean / 25.0, "{row}");
        let mut waits = (0..).map(|hundredths| f64::from(hundredths) / 100.0);
        let p99 = waits.find(|&time| waits_at_most(time, utilization) >= 0.99).unwrap();
        assert_near(&row, "setup_p99_us", 10_000.0 * p99 + 12_000.0, 0.08);
        assert_near(&row, "busiest_pce_utilization", utilization, 0.02);
        assert_eq!((row["busiest_pce"].as_str(), number(&row, "mean_messages")), (Some(pce), 2.0));
    }
}

#[test]
fn the_interval_covers_the_true_value_95_times_in_100() {
    // So few replications tell Student's t from the normal quantile, which would cover 81 in 100.
    let (topology, truth) = (one_link(2), erlang_b(2, 2.0));
    let covers = |seed: &u32| {
        let row = row(
            &topology,
            &format!("--load 2 --algo flat --arrivals 60 --replications 3 --seed {seed}"),
        );
        (number(&row, "blocking") - truth).abs() <= number(&row, "blocking_ci")
    };
    let covered = (0..300).filter(covers).count();
    assert!((274..=294).contains(&covered), "{covered} of 300");
}

#[test]
fn a_ted_that_never_learns_turns_all_blocking_into_stale_paths() {
    let flags = "--load 4 --arrivals 600 --warm-up 50 --ted-delay 1000000s --algo drpc,flat";
    for row in rows(&one_link(3), flags) {
        assert_blocking(&row, erlang_b(3, 4.0));
        assert_eq!(row["stale"], row["blocking"]);
    }
}

#[test]
fn a_pce_that_cannot_keep_up_is_saturated() {
    // The first run would take hours if it were not cut short. The second is only just too much.
    for (load, arrivals) in [(300, 4_000_000_000u32), (108, 3_000)] {
        let flags = format!("--load {load} --arrivals {arrivals} --warm-up 500 --replications 2");
        let topology = one_link(1_000) + "pces: [{domains: [Y], processing: 10ms}]";
        let row = row(&topology, &format!("{flags} --holding 1s --algo brpc"));
        assert_eq!((&row["saturated"], &row["busiest_pce"]), (&true.into(), &"PCE-Y".into()));
        assert!((0.99..=1.0).contains(&number(&row, "busiest_pce_utilization")), "{row}");
        assert!(row["setup_us"].is_null() && row["blocking"].is_null(), "{row}");
    }
}

#[test]
fn the_burst_that_a_backup_gets_after_a_timeout_is_no_saturation() {
    let topology =
        one_link(1_000) + "pces: [{id: first, domains: [X]}, {id: second, domains: [X]}]";
    let flags =
        "--load 30 --holding 100ms --silent first --timeout 6s --arrivals 2500 --replications 1";
    let row = row(&topology, &format!("{flags} --algo brpc --domains X,Y"));
    assert_eq!(row["saturated"], false);
    assert!((2e6..6e6).contains(&number(&row, "setup_us")), "{row}");
}

#[test]
fn long_latency_is_no_saturation() {
    let flags = "--load 2 --holding 10ms --algo flat --arrivals 3000 --replications 1";
    let row = row(&one_link(100), &format!("{flags} --latency 5s --processing 0"));
    assert_eq!((&row["saturated"], number(&row, "setup_us")), (&false.into(), 1e7));
    let flags = "--load 2 --holding 10ms --algo flat --arrivals 30000 --replications 1";
    let endless = run(&format!("simulate - {flags} --latency 1000s"), &one_link(100));
    assert_refused(&endless, "more than 20000 requests wait");
}
