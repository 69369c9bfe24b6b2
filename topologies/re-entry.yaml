# The best path leaves a domain and comes back into it.
#
#   <---------- AS1 ---------->       <- AS3 ->
#
#   S --1-- A ------20------- B --1-- E --1-- T
#           |                 |
#           1                 1
#           |                 |
#           C -------2------- D
#
#           <------ AS2 ------>
#
# The parent's usual sequences name each domain once, so BRPC and DRPC cross AS1 on
# its own slow link, at cost 23, even with --sequence all. With --sequence best they
# go round through AS2, at cost 7, as FSPC and H-PCE do.
#
#   pcepath compare re-entry.yaml
name: re-entry

domains:
  - id: AS1
    asn: 65001
    nodes: [S, A, B]
    links:
      - {from: S, to: A, metric: 1}
      - {from: A, to: B, metric: 20}
  - id: AS2
    asn: 65002
    nodes: [C, D]
    links:
      - {from: C, to: D, metric: 2}
  - id: AS3
    asn: 65003
    nodes: [E, T]
    links:
      - {from: E, to: T, metric: 1}

links:
  - {from: A, to: C}
  - {from: D, to: B}
  - {from: B, to: E}

requests:
  - {name: detour, from: S, to: T}
