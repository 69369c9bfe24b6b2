# Why PCEs cooperate: the nearest exit is not the best one.
#
#    <- AS1 ->       <----- AS2 ----->       <- AS3 ->
#
#   +---1--- A --1-- C ---10 (1G)---- E --1-- G ---1---+
#   |                                 |                |
#   S                                 4                T
#   |                                 |                |
#   +---3--- B --1-- D -------2------ F --1-- H ---1---+
#
# Per-domain computation (RFC 5152) leaves AS1 by the nearest exit, A, and is then
# stuck with the dear link C-E: cost 14. BRPC and DRPC weigh every entry node of
# AS2 and go by B, at cost 8.
#
# The second request needs more than C-E has. From C there is no way on, so
# per-domain cranks back to AS1 and tries B.
#
#   pcepath compare per-domain-loses.yaml
#   pcepath compute --algo per-domain per-domain-loses.yaml
name: per-domain-loses
defaults: {bandwidth: 10G}

domains:
  - id: AS1
    asn: 65001
    nodes: [S, A, B]
    links:
      - {from: S, to: A, metric: 1}
      - {from: S, to: B, metric: 3}
  - id: AS2
    asn: 65002
    nodes: [C, D, E, F]
    links:
      - {from: C, to: E, metric: 10, bandwidth: 1G}
      - {from: D, to: F, metric: 2}
      - {from: E, to: F, metric: 4}
  - id: AS3
    asn: 65003
    nodes: [G, H, T]
    links:
      - {from: G, to: T, metric: 1}
      - {from: H, to: T, metric: 1}

links:
  - {from: A, to: C}
  - {from: B, to: D}
  - {from: E, to: G}
  - {from: F, to: H}

requests:
  - {name: nearest-exit, from: S, to: T, domains: [AS1, AS2, AS3]}
  - {name: crankback, from: S, to: T, bandwidth: 5G, domains: [AS1, AS2, AS3]}
