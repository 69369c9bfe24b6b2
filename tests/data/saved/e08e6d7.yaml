name: old-plan
version: 1

domains:
  - id: west
    nodes: [S, A, B]
    links:
      - {from: S, to: A, bandwidth: 5G, reverse: {bandwidth: 10G}}
      - {from: S, to: B, metric: 2, bandwidth: 9G, reverse: {bandwidth: 10G}}

  - id: east
    nodes: [C, D, T]
    links:
      - {from: C, to: T, bandwidth: 5G, reverse: {bandwidth: 10G}}
      - {from: D, to: T, metric: 2, bandwidth: 9G, reverse: {bandwidth: 10G}}

links:
  - {id: north, from: A, to: C, bandwidth: 5G, reverse: {bandwidth: 10G}}
  - {id: south, from: B, to: D, metric: 2, bandwidth: 9G, reverse: {bandwidth: 10G}}

requests:
  - {name: video, from: S, to: T, bandwidth: 4G}
  - {name: gold, from: S, to: T, bandwidth: 1G, diverse: link}

reserved:
  - {name: video, from: S, to: T, bandwidth: 4G}
  - {name: gold, from: S, to: T, bandwidth: 1G, diverse: link}
