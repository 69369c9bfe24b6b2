# Five ASes, where the shortest domain sequence is not the cheapest.
#
#     AS1          <----------- AS2 ----------->          AS5
#
#   +-1- A ---1--- C -----6----- K -----10----- D ---1--- I -1-+
#   |                            |                             |
#   S                            5                             T
#   |                            |                             |
#   +-2- B ---1--- E -2- F --1-- G ------2----- H ---1--- J -1-+
#
#                  < AS3 >       <---- AS4 ----->
#
# The parent PCE proposes the fewest domains, AS1 AS2 AS5, and along them BRPC and
# DRPC find a path of cost 20. FSPC and H-PCE need no sequence and find cost 10
# through AS3 and AS4; so does --sequence all.
#
# FSPC first follows the cheapest candidate, C, into AS2. The next, E, belongs to
# PCE3, with which PCE2 has no session, so the request travels with the T bit.
#
#   pcepath compute --algo fspc mesh.yaml
#   pcepath compare mesh.yaml
name: mesh

domains:
  - id: AS1
    asn: 65001
    nodes: [S, A, B]
    links:
      - {from: S, to: A, metric: 1}
      - {from: S, to: B, metric: 2}
  - id: AS2
    asn: 65002
    nodes: [C, K, D]
    links:
      - {from: C, to: K, metric: 6}
      - {from: K, to: D, metric: 10}
  - id: AS3
    asn: 65003
    nodes: [E, F]
    links:
      - {from: E, to: F, metric: 2}
  - id: AS4
    asn: 65004
    nodes: [G, H]
    links:
      - {from: G, to: H, metric: 2}
  - id: AS5
    asn: 65005
    nodes: [I, J, T]
    links:
      - {from: I, to: T, metric: 1}
      - {from: J, to: T, metric: 1}

links:
  - {from: A, to: C}
  - {from: B, to: E}
  - {from: F, to: G}
  - {from: K, to: G, metric: 5}
  - {from: D, to: I}
  - {from: H, to: J}

pces:
  - {id: PCE1, domains: [AS1]}
  - {id: PCE2, domains: [AS2]}
  - {id: PCE3, domains: [AS3]}
  - {id: PCE4, domains: [AS4]}
  - {id: PCE5, domains: [AS5]}

requests:
  - {name: across, from: S, to: T}
