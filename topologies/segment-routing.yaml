# Three providers with segment routing. The cheapest path leaves the IGP's way in AS1, and so needs
# one label more than a dearer one.
#
#        AS1             AS2            AS3
#     .- A -.
#    S       X1 --- Y1 - C - Y2 --- Z - T
#     `- B -'
name: Segment routing
domains:
  - id: AS1
    asn: 64501
    nodes:
      - {id: S, router_id: 192.0.2.1, sid: 1}
      - {id: A, router_id: 192.0.2.2, sid: 2}
      - {id: B, router_id: 192.0.2.3, sid: 3}
      - {id: X1, router_id: 192.0.2.4, sid: 4}
    links:
      - {from: S, to: A, metric: 10, bandwidth: 100G}
      - {from: A, to: X1, metric: 10, bandwidth: 100G}
      - {from: S, to: B, metric: 5, igp_metric: 20, bandwidth: 1G}
      - {from: B, to: X1, metric: 5, igp_metric: 20, bandwidth: 1G}
  - id: AS2
    asn: 64502
    srgb: 17000
    nodes:
      - {id: Y1, router_id: 192.0.2.11, sid: 11}
      - {id: C, router_id: 192.0.2.12, sid: 12}
      - {id: Y2, router_id: 192.0.2.13, sid: 13}
    links:
      - {from: Y1, to: C, metric: 10}
      - {from: C, to: Y2, metric: 10}
  - id: AS3
    asn: 64503
    srgb: 18000
    nodes:
      - {id: Z, router_id: 192.0.2.21, sid: 21}
      - {id: T, router_id: 192.0.2.22, sid: 22}
    links:
      - {from: Z, to: T, metric: 10}
links:
  - {from: X1, to: Y1, metric: 1, adj_sid: 15012, reverse: {adj_sid: 15021}}
  - {from: Y2, to: Z, metric: 1, adj_sid: 15023, reverse: {adj_sid: 15032}}
requests:
  - {name: labels, from: S, to: T, sr: true}
