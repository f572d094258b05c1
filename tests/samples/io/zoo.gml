graph [
  Network "Made up"
  label "Rhône"
  Note "brackets ] and # in a string"
  node [ id 0 label "Gen&#232;ve" Longitude 6.14 Latitude 46.2 Internal 1 ]
  node [ id 1 label "Lyon" Longitude 4.84 Latitude 45.76 Internal 1 ]
  node [ id 2 label "Lyon" Internal 0 ]
  edge [ source 1 target 2 LinkLabel "OC-3" ]
  edge [ source 0 target 1 LinkSpeed "2.5" LinkSpeedUnits "G" ]
  edge [ source 0 target 1 LinkSpeed "622" LinkSpeedUnits "M" LinkSpeedRaw 622000000.0 ]
]
