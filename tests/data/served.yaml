name: Two areas of one AS and two further ASes, for the tests of running PCEs
domains:
  - id: west
    asn: 65001
    area: 1
    nodes: [{id: S, sid: 1}, {id: M, sid: 2}, {id: ABR, sid: 3}]
    lans: [{id: hub, members: [S, M, ABR], metric: 2}]
  - id: core
    asn: 65001
    area: 0
    nodes: [ABR, {id: A1, sid: 4}, {id: A2, sid: 5}]
    links:
      - {from: ABR, to: A1, metric: 1, colors: [gold]}
      - {from: ABR, to: A2, metric: 3}
  - id: transit
    asn: 65002
    nodes: [B1, secret, B2]
    links:
      - {from: B1, to: secret, metric: 1, srlgs: [7]}
      - {from: secret, to: B2, metric: 1}
  - id: east
    asn: 65003
    nodes: [{id: C1, sid: 1}, {id: C2, sid: 2}, {id: T, sid: 3}]
    links:
      - {from: C1, to: T, metric: 1}
      - {from: C2, to: T, metric: 1}
      - {from: C2, to: T, metric: 2}
links:
  - {from: A1, to: B1, metric: 1, bandwidth: 1G, reverse: {metric: 77}}
  - {from: B2, to: C1, metric: 1}
  - {from: A2, to: C2, metric: 20}
pces:
  - {domains: [transit], confidential: path-key}
requests:
  - {from: S, to: T}
  - {from: S, to: T, bandwidth: 2G, max_hops: 9, exclude_nodes: [M]}
  - {from: T, to: S, k: 2, via: [A2]}
  - {from: S, to: T, bidirectional: true, exclude_srlgs: [7]}
  - {from: ABR, to: T, diverse: link}
  - {from: S, to: T, sr: true, msd: 4}
  - {from: S, leaves: [A1, M]}
