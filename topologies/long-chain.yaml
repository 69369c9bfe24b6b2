# Ten ASes in a row, where DRPC answers in little more than half of BRPC's time.
#
#   AS1    AS2    AS3    AS4    AS5    AS6    AS7    AS8    AS9    AS10
#
#   A1--1--A2--1--A3--6--A4--6--A5--6--A6--1--A7--1--A8--6--A9--6--A10
#   |      |      |      |      |      |      |      |      |      |
#   B1--6--B2--6--B3--1--B4--1--B5--1--B6--6--B7--6--B8--1--B9--1--B10
#
# Each rung costs 1, and the cheap rail changes sides three times: the best path
# from A1 to B10 costs 12. BRPC computes the ten domains one after another. DRPC
# starts from both ends at once, which pays because computing (10ms) outweighs
# sending (100us). With --latency 10ms --processing 100us most of the gain is gone.
#
#   pcepath compare long-chain.yaml
name: long-chain
timing: {latency: 100us, processing: 10ms}

domains:
  - {id: AS1, asn: 65001, nodes: [A1, B1], links: [{from: A1, to: B1}]}
  - {id: AS2, asn: 65002, nodes: [A2, B2], links: [{from: A2, to: B2}]}
  - {id: AS3, asn: 65003, nodes: [A3, B3], links: [{from: A3, to: B3}]}
  - {id: AS4, asn: 65004, nodes: [A4, B4], links: [{from: A4, to: B4}]}
  - {id: AS5, asn: 65005, nodes: [A5, B5], links: [{from: A5, to: B5}]}
  - {id: AS6, asn: 65006, nodes: [A6, B6], links: [{from: A6, to: B6}]}
  - {id: AS7, asn: 65007, nodes: [A7, B7], links: [{from: A7, to: B7}]}
  - {id: AS8, asn: 65008, nodes: [A8, B8], links: [{from: A8, to: B8}]}
  - {id: AS9, asn: 65009, nodes: [A9, B9], links: [{from: A9, to: B9}]}
  - {id: AS10, asn: 65010, nodes: [A10, B10], links: [{from: A10, to: B10}]}

links:
  - {from: A1, to: A2, metric: 1}
  - {from: B1, to: B2, metric: 6}
  - {from: A2, to: A3, metric: 1}
  - {from: B2, to: B3, metric: 6}
  - {from: A3, to: A4, metric: 6}
  - {from: B3, to: B4, metric: 1}
  - {from: A4, to: A5, metric: 6}
  - {from: B4, to: B5, metric: 1}
  - {from: A5, to: A6, metric: 6}
  - {from: B5, to: B6, metric: 1}
  - {from: A6, to: A7, metric: 1}
  - {from: B6, to: B7, metric: 6}
  - {from: A7, to: A8, metric: 1}
  - {from: B7, to: B8, metric: 6}
  - {from: A8, to: A9, metric: 6}
  - {from: B8, to: B9, metric: 1}
  - {from: A9, to: A10, metric: 6}
  - {from: B9, to: B10, metric: 1}

requests:
  - name: end-to-end
    from: A1
    to: B10
    domains: [AS1, AS2, AS3, AS4, AS5, AS6, AS7, AS8, AS9, AS10]
