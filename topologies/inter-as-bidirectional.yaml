# A bidirectional LSP over inter-AS links, from the slides of
# draft-wang-pce-inter-as-extensions-00. Every metric is 1.
#
#   <-- AS1 -->     <----- AS2 ----->
#
#   +------- B --x-- D ---- F ----+       x: only 100M from B to D
#   |               /             |
#   A        +-----+              G
#   |       /                     |
#   +----- C ------- E -----------+
#
# A PCE knows only the outgoing direction of an inter-AS link. PCE2 sees enough
# bandwidth from D to B and offers that link; PCE1 sees too little from B to D and
# drops it. Both methods of carrying the links end in A-C-E-G, at cost 3.
#
#   pcepath compute --reverse-links vspt inter-as-bidirectional.yaml
#   pcepath compute --reverse-links ivspt inter-as-bidirectional.yaml
name: inter-as-bidirectional
defaults: {bandwidth: 10G}

domains:
  - id: AS1
    asn: 65001
    nodes: [A, B, C]
    links:
      - {from: A, to: B}
      - {from: A, to: C}
  - id: AS2
    asn: 65002
    nodes: [D, E, F, G]
    links:
      - {from: D, to: F}
      - {from: F, to: G}
      - {from: E, to: G}

links:
  - {from: B, to: D, bandwidth: 100M, reverse: {bandwidth: 10G}}
  - {from: C, to: D}
  - {from: C, to: E}

pces:
  - {id: PCE1, domains: [AS1]}
  - {id: PCE2, domains: [AS2]}

requests:
  - {name: both-ways, from: A, to: G, bandwidth: 1G, bidirectional: true, domains: [AS1, AS2]}
