# A service between two sites, protected across two transit providers.
#
#   <-- West -->     <- TransitX ->     <-- East -->
#
#   PE1 ---- W1 ---- X1 ---1--- X3 ---- E1 ---- PE3
#    |       |       |                  |        |
#    |       W2 ---- X2 ---1--- X4 ---- E2       |
#    |       |                          |        |
#   PE2 ---- W3 ---- Y1 ---9--- Y2 ---- E3 ---- PE4
#
#                    <- TransitY ->
#
# Each request asks more than the one before:
#
#   by-node     Two paths that share no router. Both take the cheap TransitX,
#               so one fault of that provider can still break them both.
#   by-domain   One path through each provider. No one domain sequence holds
#               them both, so the request goes to H-PCE.
#   dual-homed  The same, and the backup runs between two other routers. No
#               single router can then take the service down.
#
#   pcepath compute two-transits.yaml
name: two-transits

domains:
  - id: West
    asn: 65001
    nodes: [PE1, PE2, W1, W2, W3]
    links:
      - {from: PE1, to: PE2}
      - {from: PE1, to: W1}
      - {from: PE2, to: W3}
      - {from: W1, to: W2}
      - {from: W2, to: W3}
  - id: TransitX
    asn: 65002
    nodes: [X1, X2, X3, X4]
    links:
      - {from: X1, to: X3}
      - {from: X2, to: X4}
      - {from: X1, to: X2}
  - id: TransitY
    asn: 65003
    nodes: [Y1, Y2]
    links:
      - {from: Y1, to: Y2, metric: 9}
  - id: East
    asn: 65004
    nodes: [E1, E2, E3, PE3, PE4]
    links:
      - {from: E1, to: E2}
      - {from: E2, to: E3}
      - {from: E1, to: PE3}
      - {from: E3, to: PE4}
      - {from: PE3, to: PE4}

links:
  - {from: W1, to: X1}
  - {from: W2, to: X2}
  - {from: W3, to: Y1}
  - {from: X3, to: E1}
  - {from: X4, to: E2}
  - {from: Y2, to: E3}

requests:
  - {name: by-node, from: PE1, to: PE3, diverse: node}
  - {name: by-domain, from: PE1, to: PE3, diverse: [node, domain]}
  - {name: dual-homed, from: PE1, to: PE3, backup_from: PE2, backup_to: PE4, diverse: [node, domain]}
