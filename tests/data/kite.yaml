name: Three ways from S to T, with every address and label stated
#        A
#   10 // \ 10      By A costs 20, and 25 over the second link from S.
#     S    T        By B costs 40, but only 2 in the IGP.
#   20 \  / 20      By C costs 100.
#       B  (and C, at 50 a link)
domains:
  - id: AS1
    asn: 64501
    nodes:
      - {id: S, router_id: 192.0.2.1, sid: 1}
      - {id: A, router_id: 192.0.2.2, sid: 2}
      - {id: B, router_id: 192.0.2.3, sid: 3}
      - {id: T, router_id: 192.0.2.4, sid: 4}
      - {id: C, router_id: 192.0.2.5, sid: 5}
    links:
      - {from: S, to: A, metric: 10, igp_metric: 100, bandwidth: 30G, srlgs: [7], from_address: 10.0.1.1, to_address: 10.0.1.2, adj_sid: 15001}
      - {from: A, to: T, metric: 10, igp_metric: 100, bandwidth: 30G, from_address: 10.0.2.1, to_address: 10.0.2.2, adj_sid: 15002}
      - {from: S, to: B, metric: 20, igp_metric: 1, bandwidth: 10G, from_address: 10.0.3.1, to_address: 10.0.3.2, adj_sid: 15003}
      - {from: B, to: T, metric: 20, igp_metric: 1, bandwidth: 10G, srlgs: [7], from_address: 10.0.4.1, to_address: 10.0.4.2, adj_sid: 15004}
      - {id: second, from: S, to: A, metric: 15, igp_metric: 150, bandwidth: 10M, from_address: 10.0.5.1, to_address: 10.0.5.2, adj_sid: 15005}
      - {from: S, to: C, metric: 50, igp_metric: 500, bandwidth: 1G, from_address: 10.0.6.1, to_address: 10.0.6.2, adj_sid: 15006}
      - {from: C, to: T, metric: 50, igp_metric: 500, bandwidth: 1G, from_address: 10.0.7.1, to_address: 10.0.7.2, adj_sid: 15007}
