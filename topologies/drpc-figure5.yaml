# The VSPG of figure 5 in the DRPC draft (draft-fuxh-pce-drpc-02), every metric 1.
#
#   <---- area 1 ----->  <------- area 2 -------->  <----- area 3 ----->
#
#   +-- A - B - BNex1-1--BNen2-1 - E - F - BNex2-1--BNen3-1 - K - L ---+
#   |                                                                  |
#   S ---- C -- BNex1-2--BNen2-2 - G - H - BNex2-2--BNen3-2 --- M ---- D
#                                  |                                   |
#                                  +-- J - BNex2-3--BNen3-3 - N - P ---+
#                                             |                   |
#                                             +-----BNen3-4 - Q --+
#
# A tree grows forward from S while another grows backward from D. PCE2 stitches
# them into the draft's four EROs, at costs 11, 9, 10 and 10, and picks the second.
# The request names no domains, so the messages are those of the draft's figure 4,
# the question to the parent PCE included.
#
#   pcepath compute --algo drpc drpc-figure5.yaml
name: drpc-figure5

domains:
  - id: area1
    area: 1
    nodes: [S, A, B, C, BNex1-1, BNex1-2]
    links:
      - {from: S, to: A}
      - {from: A, to: B}
      - {from: B, to: BNex1-1}
      - {from: S, to: C}
      - {from: C, to: BNex1-2}
  - id: area2
    area: 2
    nodes: [BNen2-1, BNen2-2, E, F, G, H, J, BNex2-1, BNex2-2, BNex2-3]
    links:
      - {from: BNen2-1, to: E}
      - {from: E, to: F}
      - {from: F, to: BNex2-1}
      - {from: BNen2-2, to: G}
      - {from: G, to: H}
      - {from: H, to: BNex2-2}
      - {from: G, to: J}
      - {from: J, to: BNex2-3}
  - id: area3
    area: 3
    nodes: [BNen3-1, BNen3-2, BNen3-3, BNen3-4, K, L, M, N, P, Q, D]
    links:
      - {from: BNen3-1, to: K}
      - {from: K, to: L}
      - {from: L, to: D}
      - {from: BNen3-2, to: M}
      - {from: M, to: D}
      - {from: BNen3-3, to: N}
      - {from: N, to: P}
      - {from: BNen3-4, to: Q}
      - {from: Q, to: P}
      - {from: P, to: D}

links:
  - {from: BNex1-1, to: BNen2-1}
  - {from: BNex1-2, to: BNen2-2}
  - {from: BNex2-1, to: BNen3-1}
  - {from: BNex2-2, to: BNen3-2}
  - {from: BNex2-3, to: BNen3-3}
  - {from: BNex2-3, to: BNen3-4}

pces:
  - {id: PCE1, domains: [area1]}
  - {id: PCE2, domains: [area2]}
  - {id: PCE3, domains: [area3]}

requests:
  - {name: figure5, from: S, to: D}
