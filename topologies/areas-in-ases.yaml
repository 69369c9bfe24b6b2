# Two ASes, each made of two OSPF areas (RFC 5441 section 3).
#
#   <----- AS 65001 (west) ------>     <------ AS 65002 (east) ------>
#   <- area 1 -><--- area 0 ----->     <---- area 0 ----><- area 2 -->
#
#   +--1-- WABR1 ---4--- WASBR1 ---1--- EASBR1 ---1--- EABR1 --1--+
#   |        |                                           |        |
#   S        2                                           1        D
#   |        |                                           |        |
#   +--2-- WABR2 ---2--- WASBR2 ---1--- EASBR2 ---2--- EABR2 --1--+
#
# Areas meet at ABRs, which lie in both; ASes meet over links. One PCE serves both
# areas of the east, so it computes them in one go. The east counts in smaller
# numbers, which `metric_scale` doubles (RFC 5441 section 13), and calls the colour
# gold "premium". The best path keeps to the top and costs 10; only the bottom is
# gold, and costs 11.
#
#   pcepath compute areas-in-ases.yaml
name: areas-in-ases

domains:
  - id: west-1
    asn: 65001
    area: 1
    nodes: [S, WABR1, WABR2]
    links:
      - {from: S, to: WABR1, metric: 1}
      - {from: S, to: WABR2, metric: 2, colors: [gold]}
  - id: west-0
    asn: 65001
    area: 0
    nodes: [WABR1, WABR2, WASBR1, WASBR2]
    links:
      - {from: WABR1, to: WABR2, metric: 2}
      - {from: WABR1, to: WASBR1, metric: 4}
      - {from: WABR2, to: WASBR2, metric: 2, colors: [gold]}
  - id: east-0
    asn: 65002
    area: 0
    metric_scale: 2
    color_map: {gold: premium}
    nodes: [EASBR1, EASBR2, EABR1, EABR2]
    links:
      - {from: EASBR1, to: EABR1, metric: 1}
      - {from: EASBR2, to: EABR2, metric: 2, colors: [premium]}
      - {from: EABR1, to: EABR2, metric: 1}
  - id: east-2
    asn: 65002
    area: 2
    metric_scale: 2
    color_map: {gold: premium}
    nodes: [EABR1, EABR2, D]
    links:
      - {from: EABR1, to: D, metric: 1}
      - {from: EABR2, to: D, metric: 1, colors: [premium]}

links:
  - {from: WASBR1, to: EASBR1}
  - {from: WASBR2, to: EASBR2, colors: [gold]}

pces:
  - {id: PCE-east, domains: [east-0, east-2]}

requests:
  - {name: best, from: S, to: D}
  - {name: gold, from: S, to: D, include_all: [gold]}
