graph [
  directed 1
  node [ id 1 label "S" area 1 city "Ash" router_id "192.0.2.1" ]
  node [ id 2 label "ABR" area 1 area 0 city "Ash" city "Birch" ]
  node [ id 3 label "T" area 0 city "Cedar" ]
  edge [ source 1 target 2 weight 5 delay "2ms" bandwidth "10G" colors "gold, red" srlgs 7 ]
  edge [ source 1 target 2 weight 9 ]
  edge [ source 2 target 1 weight 9 ]
  edge [ source 2 target 1 weight 6 delay 2 igp_metric 1 ]
  edge [ source 2 target 3 weight 3 capacity 1000 ]
]
