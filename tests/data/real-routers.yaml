# Every key that says what a real router can do. Each link shows its TE and its IGP metric.
#
#     .-- 1/1 -- N -- 1/1 --.                 N runs no segment routing, and U-X is no TE link.
#     S-- 2/2 -- U -- 2/2 --X                 X and Y lie in both domains.
#     |`-------- 6/none ---'|  5/50           The IGP of `inner` routes over X-Y too, at 2.
#     `-- 4/2 -- W -- 4/4 --Y-- 1/1 -- T
domains:
  - id: inner
    nodes:
      - {id: S, router_id: 192.0.2.1, sid: 1}
      - {id: N, router_id: 192.0.2.2, sr: false}
      - {id: U, router_id: 192.0.2.3, sid: 3, msd: 1}
      - {id: W, router_id: 192.0.2.4, sid: 4}
      - {id: X, router_id: 192.0.2.5, sid: 5}
      - {id: Y, router_id: 192.0.2.6, sid: 6, srgb: 16000}
    links:
      - {from: S, to: N, adj_sid: 15002}
      - {from: N, to: X}
      - {from: S, to: U, metric: 2}
      - {from: U, to: X, metric: 2, te_link: false}
      - {from: S, to: X, metric: 6, igp_metric: none, adj_sid: 15005}
      - {from: S, to: W, metric: 4, igp_metric: 2}
      - {from: W, to: Y, metric: 4}
  - id: outer
    srgb: 20000
    nodes:
      - {id: X, sid: none}
      - {id: Y, sid: 16, srgb: 30000}
      - {id: T, router_id: 192.0.2.7, addresses: [203.0.113.7, "2001:db8::7"], sid: 7}
    links:
      - {from: X, to: Y, metric: 5, igp_metric: 50, also_in: {inner: 2}}
      - {from: Y, to: T}
