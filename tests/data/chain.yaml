name: Three providers in a row, with every address and label stated
# S - X1 = Y1 - M - Y2 - Z - T, where X1 also reaches Y3, and Y3 reaches Y2
domains:
  - id: AS1
    asn: 64501
    nodes: [{id: S, router_id: 192.0.2.1, sid: 1}, {id: X1, router_id: 192.0.2.2, sid: 2}]
    links:
      - {from: S, to: X1, metric: 1, bandwidth: 10G, from_address: 10.1.0.1, to_address: 10.1.0.2}
  - id: AS2
    asn: 64502
    nodes:
      - {id: Y1, router_id: 192.0.2.11, sid: 11}
      - {id: M, router_id: 192.0.2.12, sid: 12}
      - {id: Y2, router_id: 192.0.2.13, sid: 13}
      - {id: Y3, router_id: 192.0.2.14, sid: 14}
    links:
      - {from: Y1, to: M, metric: 2, from_address: 10.2.1.1, to_address: 10.2.1.2}
      - {from: M, to: Y2, metric: 2, srlgs: [9], from_address: 10.2.2.1, to_address: 10.2.2.2}
      - {from: Y3, to: Y2, metric: 30, from_address: 10.2.3.1, to_address: 10.2.3.2}
  - id: AS3
    asn: 64503
    nodes: [{id: Z, router_id: 192.0.2.21, sid: 21}, {id: T, router_id: 192.0.2.22, sid: 22}]
    links:
      - {from: Z, to: T, metric: 1, from_address: 10.3.0.1, to_address: 10.3.0.2}
links:
  - {from: X1, to: Y1, metric: 1, from_address: 10.9.1.1, to_address: 10.9.1.2, adj_sid: 15001}
  - {from: X1, to: Y3, metric: 1, from_address: 10.9.3.1, to_address: 10.9.3.2, adj_sid: 15003}
  - {from: Y2, to: Z, metric: 1, from_address: 10.9.2.1, to_address: 10.9.2.2, adj_sid: 15002}
