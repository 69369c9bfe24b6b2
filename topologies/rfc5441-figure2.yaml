# The VSPT of RFC 5441 figure 2: three OSPF areas joined at ABRs, every metric 1.
#
#   <- area 1 -><---- area 0 ----><----- area 2 ----->
#
#   S -------- ABR4 ----------- ABR1 --- A --- B --+
#   |                             |                |
#   |                           ABR2 ------------- D
#   |                             |                |
#   X -------- ABR5 ----------- ABR3 ------ C -----+
#
# The figure draws area 2 only; areas 1 and 0 are filled in here. The links
# between ABR1, ABR2 and ABR3 belong to area 0, so area 2's VSPT is the RFC's:
# ABR1-A-B-D (3), ABR2-D (1) and ABR3-C-D (2). The best path costs 4.
#
#   pcepath compute --algo brpc rfc5441-figure2.yaml
name: rfc5441-figure2

domains:
  - id: area1
    area: 1
    nodes: [S, X, ABR4, ABR5]
    links:
      - {from: S, to: ABR4}
      - {from: S, to: X}
      - {from: X, to: ABR5}
  - id: area0
    area: 0
    nodes: [ABR4, ABR5, ABR1, ABR2, ABR3]
    links:
      - {from: ABR4, to: ABR1}
      - {from: ABR5, to: ABR3}
      - {from: ABR1, to: ABR2}
      - {from: ABR2, to: ABR3}
  - id: area2
    area: 2
    nodes: [ABR1, ABR2, ABR3, A, B, C, D]
    links:
      - {from: ABR1, to: A}
      - {from: A, to: B}
      - {from: B, to: D}
      - {from: ABR2, to: D}
      - {from: ABR3, to: C}
      - {from: C, to: D}

requests:
  - {name: figure2, from: S, to: D, domains: [area1, area0, area2]}
