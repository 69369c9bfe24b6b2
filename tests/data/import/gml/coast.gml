# The network of coast.graphml.
Creator "a tool [with brackets]"
graph [
  Note "a bare & and a ] and
        a # over two lines"
  edge [ source 0 target 1 LinkLabel "10GEx4" LinkSpeedRaw 10000000000.0 ]
  node [ id 0 label " Port " Latitude 50 Longitude 4 Country "North" graphics [ x 1 y 2 ] ]
  node [ id 1 label "P&#111;rt" Latitude 49 Longitude 4 Country "South" ]
  node [ id 2 label "None" hyperedge 1 ]
  node [ id 3 label "Ebb &amp; Flow, [#1]/a" Country "South" ]
  node [ id 4 label "2" Internal 0 ]
  node [ id 5 label "" Latitude 48 ]
  edge [ source 0 target 1 LinkSpeed "2.5" LinkSpeedUnits "G" ]
  edge [ source 1 target 1 ]
  edge [ source 1 target 2 LinkLabel "OC-3c" ]
  edge [ source 2 target 3 LinkLabel "Mauve" ]
  edge [ source 0 target 4 LinkLabel "1-20Gbps" ]
]
