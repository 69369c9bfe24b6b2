# GÉANT with five national research networks: RedIRIS (Spain), RENATER (France),
# SWITCH (Switzerland), ACOnet (Austria) and PIONIER (Poland).
#
#   RedIRIS --- RENATER --- SWITCH --- ACOnet     PIONIER
#      |           |          |          |           |
#      +-----------+------- GEANT -------+-----------+
#
# Real: each network's nodes, links and coordinates, traced from its operator's map.
# Assumed: every peering (the top-level `links`, laid between nodes within 120 km), every
# capacity (10G), the metrics (kilometres) and the delays (5us a kilometre).
#
# The maps are from the Internet Topology Zoo (topology-zoo.org), under CC BY 4.0
# (creativecommons.org/licenses/by/4.0), as converted by TopoHub 1.5.1
# (doi:10.1016/j.softx.2023.101540), under the MIT licence. This file is what the command below
# prints in topohub/data/topozoo of the PyPI package topohub, with requests, comments and the
# default delay added. That delay holds for links whose ends lie in one place.
#
#   pcepath import --name geant --near 120 --metric distance --bandwidth 10G \
#     GEANT=Geant2012.json RedIRIS=Rediris.json RENATER=Renater2010.json \
#     SWITCH=SwitchL3.json ACOnet=Aconet.json PIONIER=PionierL3.json
#
# Try:
#
#   pcepath compute geant.yaml
#   pcepath compare geant.yaml
name: geant
defaults: {bandwidth: 10G, delay: 0}  # assumed

domains:
  - id: GEANT
    nodes:
      - {id: NL, lat: 52.37, lon: 4.89}
      - {id: BE, lat: 50.85, lon: 4.35}
      - {id: DK, lat: 55.68, lon: 12.57}
      - {id: PL, lat: 52.42, lon: 16.97}
      - {id: DE, lat: 50.12, lon: 8.68}
      - {id: CZ, lat: 50.09, lon: 14.42}
      - {id: LU, lat: 49.61, lon: 6.13}
      - {id: FR, lat: 48.85, lon: 2.35}
      - {id: CH, lat: 46.95, lon: 7.45}
      - {id: IT, lat: 45.46, lon: 9.19}
      - {id: BG, lat: 42.7, lon: 23.32}
      - {id: RO, lat: 44.43, lon: 26.11}
      - {id: TR, lat: 39.06, lon: 34.91}
      - {id: GR, lat: 37.98, lon: 23.72}
      - {id: CY, lat: 35.17, lon: 33.37}
      - {id: IL, lat: 31.5, lon: 34.75}
      - {id: MT, lat: 35.91, lon: 14.43}
      - {id: MK, lat: 42, lon: 21.43}
      - {id: ME, lat: 42.44, lon: 19.26}
      - {id: HU, lat: 47.5, lon: 19.04}
      - {id: SK, lat: 48.15, lon: 17.11}
      - {id: PT, lat: 38.72, lon: -9.13}
      - {id: ES, lat: 40.42, lon: -3.7}
      - {id: RS, lat: 44.8, lon: 20.47}
      - {id: HR, lat: 45.81, lon: 15.98}
      - {id: SL, lat: 46.05, lon: 14.51}
      - {id: AT, lat: 48.21, lon: 16.37}
      - {id: LT, lat: 54.9, lon: 23.9}
      - {id: RU, lat: 55.75, lon: 37.62}
      - {id: IS, lat: 64.14, lon: -21.9}
      - {id: IE, lat: 53.34, lon: -6.27}
      - {id: UK, lat: 51.51, lon: -0.13}
      - {id: "NO", lat: 62, lon: 10}
      - {id: SE, lat: 59.33, lon: 18.06}
      - {id: FI, lat: 60.45, lon: 22.27}
      - {id: EE, lat: 59.44, lon: 24.75}
      - {id: LV, lat: 56.95, lon: 24.11}
    links:
      - {from: NL, to: BE, metric: 174, delay: 868us}
      - {from: NL, to: DK, metric: 621, delay: 3.105ms}
      - {from: NL, to: DE, metric: 364, delay: 1.822ms}
      - {from: NL, to: UK, metric: 357, delay: 1.785ms}
      - {from: NL, to: LT, metric: 1280, delay: 6.402ms}
      - {from: BE, to: IE, metric: 776, delay: 3.878ms}
      - {from: DK, to: IS, metric: 2105, delay: 10.524ms}
      - {from: DK, to: "NO", metric: 719, delay: 3.593ms}
      - {from: DK, to: DE, metric: 671, delay: 3.354ms}
      - {from: DK, to: EE, metric: 837, delay: 4.186ms}
      - {from: DK, to: SE, metric: 523, delay: 2.613ms}
      - {from: DK, to: RU, metric: 1561, delay: 7.805ms}
      - {from: PL, to: DE, metric: 630, delay: 3.151ms}
      - {from: PL, to: CZ, metric: 314, delay: 1.569ms}
      - {from: PL, to: LT, metric: 534, delay: 2.668ms}
      - {from: DE, to: CZ, metric: 409, delay: 2.046ms}
      - {from: DE, to: LU, metric: 191, delay: 957us}
      - {from: DE, to: CH, metric: 364, delay: 1.82ms}
      - {from: DE, to: CY, metric: 2595, delay: 12.973ms}
      - {from: DE, to: IL, metric: 2988, delay: 14.941ms}
      - {from: DE, to: AT, metric: 598, delay: 2.989ms}
      - {from: DE, to: RU, metric: 2021, delay: 10.106ms}
      - {from: CZ, to: SK, metric: 291, delay: 1.456ms}
      - {from: LU, to: FR, metric: 287, delay: 1.436ms}
      - {from: FR, to: CH, metric: 435, delay: 2.176ms}
      - {from: FR, to: ES, metric: 1053, delay: 5.264ms}
      - {from: FR, to: UK, metric: 344, delay: 1.719ms}
      - {from: CH, to: IT, metric: 213, delay: 1.063ms}
      - {from: CH, to: ES, metric: 1152, delay: 5.761ms}
      - {from: IT, to: ES, metric: 1188, delay: 5.942ms}
      - {from: IT, to: MT, metric: 1150, delay: 5.751ms}
      - {from: IT, to: AT, metric: 626, delay: 3.128ms}
      - {from: IT, to: GR, metric: 1462, delay: 7.309ms}
      - {from: BG, to: HU, metric: 631, delay: 3.154ms}
      - {from: BG, to: MK, metric: 174, delay: 869us}
      - {from: BG, to: RO, metric: 296, delay: 1.479ms}
      - {from: BG, to: TR, metric: 1054, delay: 5.27ms}
      - {from: BG, to: GR, metric: 526, delay: 2.629ms}
      - {from: RO, to: TR, metric: 943, delay: 4.715ms}
      - {from: RO, to: HU, metric: 644, delay: 3.218ms}
      - {from: GR, to: AT, metric: 1283, delay: 6.416ms}
      - {from: CY, to: UK, metric: 3219, delay: 16.095ms}
      - {from: IL, to: LT, metric: 2740, delay: 13.7ms}
      - {from: ME, to: HR, metric: 458, delay: 2.289ms}
      - {from: HU, to: RS, metric: 319, delay: 1.596ms}
      - {from: HU, to: HR, metric: 299, delay: 1.497ms}
      - {from: HU, to: SK, metric: 161, delay: 807us}
      - {from: SK, to: AT, metric: 55, delay: 275us}
      - {from: PT, to: ES, metric: 502, delay: 2.512ms}
      - {from: PT, to: UK, metric: 1586, delay: 7.93ms}
      - {from: HR, to: SL, metric: 117, delay: 585us}
      - {from: SL, to: AT, metric: 278, delay: 1.392ms}
      - {from: LT, to: LV, metric: 228, delay: 1.14ms}
      - {from: IS, to: UK, metric: 1888, delay: 9.438ms}
      - {from: IE, to: UK, metric: 464, delay: 2.318ms}
      - {from: "NO", to: SE, metric: 530, delay: 2.648ms}
      - {from: SE, to: FI, metric: 265, delay: 1.327ms}
      - {from: EE, to: LV, metric: 280, delay: 1.398ms}

  - id: RedIRIS
    nodes:
      - {id: Navarra, lat: 42.82, lon: -1.64}
      - {id: Rioja, lat: 42.47, lon: -2.45}
      - {id: Cantabria, lat: 43.46, lon: -3.8}
      - {id: Pais Vasco, lat: 43, lon: -2.75}
      - {id: Baleares, lat: 39.57, lon: 2.65}
      - {id: Valencia, lat: 39.47, lon: -0.38}
      - {id: Aragon, lat: 41.66, lon: -0.88}
      - {id: Cataluna, lat: 41.39, lon: 2.16}
      - {id: Murcia, lat: 37.98, lon: -1.12}
      - {id: Galacia, lat: 42.88, lon: -8.55}
      - {id: Asturias, lat: 43.36, lon: -5.84}
      - {id: Extremadura, lat: 38.88, lon: -6.97}
      - {id: Andalucia, lat: 37.38, lon: -5.99}
      - {id: Canarias (las palmas), lat: 28.1, lon: -15.42}
      - {id: Canarias (tenerife), lat: 28.48, lon: -16.32}
      - {id: Castilla La Mancha, lat: 38.98, lon: -3.93}
      - {id: Nacional, lat: 40.42, lon: -3.7}
      - {id: Madrid, lat: 40.42, lon: -3.7}
      - {id: Castilla Y Leon, lat: 41.65, lon: -4.72}
    links:
      - {from: Navarra, to: Pais Vasco, metric: 92, delay: 462us}
      - {from: Navarra, to: Aragon, metric: 144, delay: 718us}
      - {from: Rioja, to: Castilla Y Leon, metric: 208, delay: 1.04ms}
      - {from: Rioja, to: Aragon, metric: 158, delay: 790us}
      - {from: Cantabria, to: Asturias, metric: 165, delay: 826us}
      - {from: Cantabria, to: Pais Vasco, metric: 100, delay: 499us}
      - {from: Pais Vasco, to: Galacia, metric: 472, delay: 2.36ms}
      - {from: Pais Vasco, to: Nacional, metric: 298, delay: 1.49ms}
      - {from: Baleares, to: Valencia, metric: 260, delay: 1.3ms}
      - {from: Baleares, to: Cataluna, metric: 207, delay: 1.033ms}
      - {from: Valencia, to: Murcia, metric: 177, delay: 887us}
      - {from: Valencia, to: Andalucia, metric: 541, delay: 2.706ms}
      - {from: Valencia, to: Nacional, metric: 302, delay: 1.512ms}
      - {from: Valencia, to: Cataluna, metric: 303, delay: 1.514ms}
      - {from: Aragon, to: Nacional, metric: 274, delay: 1.371ms}
      - {from: Aragon, to: Cataluna, metric: 255, delay: 1.273ms}
      - {from: Cataluna, to: Nacional, metric: 504, delay: 2.522ms}
      - {from: Murcia, to: Andalucia, metric: 434, delay: 2.17ms}
      - {from: Galacia, to: Nacional, metric: 487, delay: 2.434ms}
      - {from: Galacia, to: Asturias, metric: 226, delay: 1.128ms}
      - {from: Galacia, to: Castilla Y Leon, metric: 344, delay: 1.718ms}
      - {from: Extremadura, to: Nacional, metric: 327, delay: 1.637ms}
      - {from: Extremadura, to: Andalucia, metric: 188, delay: 941us}
      - {from: Andalucia, to: Canarias (las palmas), metric: 1356, delay: 6.78ms}
      - {from: Andalucia, to: Castilla La Mancha, metric: 253, delay: 1.266ms}
      - {from: Andalucia, to: Nacional, metric: 392, delay: 1.958ms}
      - {from: Canarias (las palmas), to: Canarias (tenerife), metric: 98, delay: 490us}
      - {from: Canarias (tenerife), to: Nacional, metric: 1757, delay: 8.785ms}
      - {from: Castilla La Mancha, to: Nacional, metric: 161, delay: 803us}
      - {from: Nacional, to: Madrid}
      - {from: Nacional, to: Castilla Y Leon, metric: 161, delay: 807us}

  - id: RENATER
    nodes:
      - {id: Bordeaux, lat: 44.83, lon: -0.57}
      - {id: Pau, lat: 43.3, lon: -0.37}
      - {id: Orleans, lat: 47.92, lon: 1.9}
      - {id: Limoges, lat: 45.83, lon: 1.26}
      - {id: Clermont-Ferrand, lat: 45.78, lon: 3.08}
      - {id: Dijon, lat: 47.32, lon: 5.02}
      - {id: Toulouse, lat: 43.6, lon: 1.44}
      - {id: Montpellier, lat: 43.6, lon: 3.88}
      - {id: Besancon, lat: 47.25, lon: 6.03}
      - {id: Grenoble, lat: 45.17, lon: 5.72}
      - {id: Lannion, lat: 48.73, lon: -3.47}
      - {id: Brest, lat: 48.4, lon: -4.48}
      - {id: Le Mans, lat: 48, lon: 0.2}
      - {id: Tours, lat: 47.38, lon: 0.68}
      - {id: Vierzon, lat: 47.22, lon: 2.08}
      - {id: Geneve, lat: 46.44, lon: 6.47}
      - {id: Vannes, lat: 47.67, lon: -2.75}
      - {id: Loreient, lat: 47.75, lon: -3.37}
      - {id: Quimper, lat: 48, lon: -4.1}
      - {id: Saint-Brieuc, lat: 48.52, lon: -2.78}
      - {id: Angers, lat: 47.47, lon: -0.55}
      - {id: Corte, lat: 42.3, lon: 9.15}
      - {id: Cadarache, lat: 43.7, lon: 5.75}
      - {id: Marseille, lat: 43.3, lon: 5.4}
      - {id: Nice, lat: 43.7, lon: 7.27}
      - {id: Lyon, lat: 45.75, lon: 4.85}
      - {id: Paris, lat: 48.85, lon: 2.35}
      - {id: Nantes, lat: 47.22, lon: -1.55}
      - {id: Poiters, lat: 46.58, lon: 0.33}
      - {id: Strasbourg, lat: 48.58, lon: 7.75}
      - {id: Nancy, lat: 48.68, lon: 6.2}
      - {id: Reims, lat: 49.25, lon: 4.03}
      - {id: Compiegne, lat: 49.42, lon: 2.83}
      - {id: Lille, lat: 50.63, lon: 3.07}
      - {id: Rouen, lat: 49.44, lon: 1.1}
      - {id: Caen, lat: 49.19, lon: -0.36}
      - {id: Rennes, lat: 48.08, lon: -1.68}
    links:
      - {from: Bordeaux, to: Nantes, metric: 276, delay: 1.379ms}
      - {from: Bordeaux, to: Poiters, metric: 207, delay: 1.034ms}
      - {from: Bordeaux, to: Clermont-Ferrand, metric: 304, delay: 1.522ms}
      - {from: Bordeaux, to: Toulouse, metric: 211, delay: 1.053ms}
      - {from: Bordeaux, to: Pau, metric: 171, delay: 856us}
      - {from: Pau, to: Toulouse, metric: 150, delay: 750us}
      - {from: Orleans, to: Paris, metric: 109, delay: 547us}
      - {from: Orleans, to: Poiters, metric: 190, delay: 948us}
      - {from: Orleans, to: Tours, metric: 109, delay: 544us}
      - {from: Orleans, to: Vierzon, metric: 79, delay: 395us}
      - {from: Limoges, to: Poiters, metric: 110, delay: 549us}
      - {from: Limoges, to: Clermont-Ferrand, metric: 142, delay: 708us}
      - {from: Clermont-Ferrand, to: Lyon, metric: 137, delay: 686us}
      - {from: Dijon, to: Besancon, metric: 77, delay: 385us}
      - {from: Dijon, to: Lyon, metric: 175, delay: 874us}
      - {from: Toulouse, to: Montpellier, metric: 196, delay: 982us}
      - {from: Montpellier, to: Marseille, metric: 127, delay: 635us}
      - {from: Besancon, to: Strasbourg, metric: 196, delay: 979us}
      - {from: Grenoble, to: Cadarache, metric: 163, delay: 816us}
      - {from: Grenoble, to: Geneve, metric: 153, delay: 765us}
      - {from: Grenoble, to: Lyon, metric: 94, delay: 469us}
      - {from: Lannion, to: Brest, metric: 84, delay: 418us}
      - {from: Lannion, to: Saint-Brieuc, metric: 56, delay: 279us}
      - {from: Brest, to: Quimper, metric: 53, delay: 264us}
      - {from: Le Mans, to: Tours, metric: 78, delay: 388us}
      - {from: Le Mans, to: Angers, metric: 82, delay: 408us}
      - {from: Geneve, to: Lyon, metric: 146, delay: 732us}
      - {from: Vannes, to: Nantes, metric: 103, delay: 515us}
      - {from: Vannes, to: Loreient, metric: 47, delay: 235us}
      - {from: Loreient, to: Quimper, metric: 61, delay: 307us}
      - {from: Saint-Brieuc, to: Rennes, metric: 95, delay: 473us}
      - {from: Angers, to: Nantes, metric: 81, delay: 403us}
      - {from: Corte, to: Marseille, metric: 326, delay: 1.628ms}
      - {from: Cadarache, to: Marseille, metric: 53, delay: 264us}
      - {from: Cadarache, to: Nice, metric: 122, delay: 610us}
      - {from: Marseille, to: Nice, metric: 157, delay: 785us}
      - {from: Marseille, to: Lyon, metric: 276, delay: 1.38ms}
      - {from: Lyon, to: Paris, metric: 393, delay: 1.967ms}
      - {from: Paris, to: Reims, metric: 130, delay: 652us}
      - {from: Paris, to: Compiegne, metric: 72, delay: 359us}
      - {from: Paris, to: Lille, metric: 205, delay: 1.023ms}
      - {from: Paris, to: Rouen, metric: 112, delay: 561us}
      - {from: Nantes, to: Rennes, metric: 97, delay: 484us}
      - {from: Strasbourg, to: Nancy, metric: 114, delay: 572us}
      - {from: Nancy, to: Reims, metric: 170, delay: 851us}
      - {from: Compiegne, to: Lille, metric: 136, delay: 681us}
      - {from: Rouen, to: Caen, metric: 110, delay: 548us}
      - {from: Caen, to: Rennes, metric: 157, delay: 783us}

  - id: SWITCH
    nodes:
      - {id: Fribourg, lat: 46.8, lon: 7.15}
      - {id: Basel, lat: 47.56, lon: 7.57}
      - {id: Delemont, lat: 47.36, lon: 7.34}
      - {id: Bern, lat: 46.95, lon: 7.45}
      - {id: Kreuzlingen, lat: 47.65, lon: 9.18}
      - {id: St. Gallen, lat: 47.42, lon: 9.37}
      - {id: Villigen PSI, lat: 47.53, lon: 8.21}
      - {id: Zurich (ETH), lat: 47.37, lon: 8.55}
      - {id: Buchs SG, lat: 47.39, lon: 8.07}
      - {id: Chur, lat: 46.85, lon: 9.53}
      - {id: Neuchatel, lat: 46.99, lon: 6.93}
      - {id: IXEurope Zurich, lat: 47.37, lon: 8.55}
      - {id: Brig, lat: 46.32, lon: 7.98}
      - {id: Martigny, lat: 46.1, lon: 7.07}
      - {id: Grenchen, lat: 47.19, lon: 7.4}
      - {id: Davos, lat: 46.8, lon: 9.84}
      - {id: Liechtenstein, lat: 47.17, lon: 9.53}
      - {id: Rapperswil, lat: 47.23, lon: 8.82}
      - {id: Manno, lat: 46.03, lon: 8.92}
      - {id: Zurich (University), lat: 47.37, lon: 8.55}
      - {id: Horw, lat: 47.02, lon: 8.31}
      - {id: Brugg, lat: 47.12, lon: 7.28}
      - {id: CERN, lat: 46.2, lon: 6.15}
      - {id: Lausanne (University), lat: 46.52, lon: 6.63}
      - {id: Geneva, lat: 46.2, lon: 6.15}
      - {id: Lausanne (EPFL), lat: 46.52, lon: 6.63}
      - {id: Yverdon, lat: 46.78, lon: 6.64}
      - {id: Birmensdorf, lat: 47.36, lon: 8.44}
      - {id: Rueschlikon, lat: 47.31, lon: 8.55}
      - {id: Winterthur, lat: 47.5, lon: 8.75}
    links:
      - {from: Fribourg, to: Lausanne (University), metric: 51, delay: 254us}
      - {from: Fribourg, to: Bern, metric: 28, delay: 139us}
      - {from: Basel, to: Brugg, metric: 53, delay: 266us}
      - {from: Basel, to: Delemont, metric: 28, delay: 138us}
      - {from: Basel, to: Bern, metric: 69, delay: 343us}
      - {from: Basel, to: Villigen PSI, metric: 48, delay: 242us}
      - {from: Basel, to: Zurich (ETH), metric: 76, delay: 382us}
      - {from: Delemont, to: Neuchatel, metric: 52, delay: 260us}
      - {from: Bern, to: Lausanne (University), metric: 79, delay: 393us}
      - {from: Bern, to: Manno, metric: 152, delay: 759us}
      - {from: Kreuzlingen, to: St. Gallen, metric: 29, delay: 145us}
      - {from: Kreuzlingen, to: Zurich (University), metric: 57, delay: 285us}
      - {from: St. Gallen, to: Buchs SG, metric: 98, delay: 490us}
      - {from: St. Gallen, to: Liechtenstein, metric: 31, delay: 155us}
      - {from: St. Gallen, to: Winterthur, metric: 48, delay: 239us}
      - {from: Villigen PSI, to: Zurich (ETH), metric: 31, delay: 154us}
      - {from: Zurich (ETH), to: Horw, metric: 43, delay: 215us}
      - {from: Zurich (ETH), to: Lausanne (University), metric: 174, delay: 868us}
      - {from: Zurich (ETH), to: Birmensdorf, metric: 8, delay: 41us}
      - {from: Zurich (ETH), to: Winterthur, metric: 21, delay: 106us}
      - {from: Zurich (ETH), to: IXEurope Zurich}
      - {from: Zurich (ETH), to: Rapperswil, metric: 26, delay: 129us}
      - {from: Zurich (ETH), to: Manno, metric: 151, delay: 754us}
      - {from: Buchs SG, to: Chur, metric: 126, delay: 628us}
      - {from: Buchs SG, to: Davos, metric: 148, delay: 742us}
      - {from: Buchs SG, to: Liechtenstein, metric: 113, delay: 564us}
      - {from: Chur, to: Davos, metric: 24, delay: 119us}
      - {from: Chur, to: Rapperswil, metric: 68, delay: 341us}
      - {from: Neuchatel, to: Lausanne (EPFL), metric: 58, delay: 288us}
      - {from: Neuchatel, to: Grenchen, metric: 42, delay: 208us}
      - {from: Neuchatel, to: Yverdon, metric: 32, delay: 162us}
      - {from: Neuchatel, to: Zurich (University), metric: 129, delay: 647us}
      - {from: IXEurope Zurich, to: Rueschlikon, metric: 7, delay: 33us}
      - {from: Brig, to: Martigny, metric: 74, delay: 370us}
      - {from: Brig, to: Manno, metric: 79, delay: 393us}
      - {from: Martigny, to: Lausanne (EPFL), metric: 57, delay: 285us}
      - {from: Grenchen, to: Zurich (University), metric: 89, delay: 446us}
      - {from: Liechtenstein, to: Rapperswil, metric: 54, delay: 271us}
      - {from: Rapperswil, to: Manno, metric: 133, delay: 663us}
      - {from: Manno, to: Horw, metric: 119, delay: 594us}
      - {from: Manno, to: Lausanne (EPFL), metric: 184, delay: 919us}
      - {from: Zurich (University), to: Brugg, metric: 100, delay: 499us}
      - {from: Zurich (University), to: CERN, metric: 224, delay: 1.121ms}
      - {from: Zurich (University), to: Lausanne (EPFL), metric: 174, delay: 868us}
      - {from: CERN, to: Lausanne (University), metric: 51, delay: 256us}
      - {from: CERN, to: Geneva}
      - {from: CERN, to: Lausanne (EPFL), metric: 51, delay: 256us}
      - {from: Lausanne (University), to: Lausanne (EPFL)}
      - {from: Geneva, to: Lausanne (EPFL), metric: 51, delay: 256us}
      - {from: Lausanne (EPFL), to: Yverdon, metric: 29, delay: 146us}
      - {from: Birmensdorf, to: Rueschlikon, metric: 10, delay: 49us}

  - id: ACOnet
    nodes:
      - {id: Eisenstadt, lat: 47.85, lon: 16.52}
      - {id: St. Polten, lat: 48.2, lon: 15.63}
      - {id: Graz2, lat: 47.07, lon: 15.45}
      - {id: Leoben, lat: 47.38, lon: 15.1}
      - {id: Vienna2, lat: 48.21, lon: 16.37}
      - {id: Krems, lat: 48.41, lon: 15.61}
      - {id: Vienna1, lat: 48.21, lon: 16.37}
      - {id: Klagenfurt2, lat: 46.62, lon: 14.31}
      - {id: Graz1, lat: 47.07, lon: 15.45}
      - {id: Linz1, lat: 48.31, lon: 14.29}
      - {id: Linz2, lat: 48.31, lon: 14.29}
      - {id: Salzburg1, lat: 47.8, lon: 13.04}
      - {id: Salzburg2, lat: 47.8, lon: 13.04}
      - {id: Innsbruck1, lat: 47.26, lon: 11.39}
      - {id: Innsbruck2, lat: 47.26, lon: 11.39}
      - {id: Dornbirn, lat: 47.42, lon: 9.73}
      - {id: Klagenfurt1, lat: 46.62, lon: 14.31}
    links:
      - {from: Eisenstadt, to: Vienna2, metric: 41, delay: 207us}
      - {from: Eisenstadt, to: Vienna1, metric: 41, delay: 207us}
      - {from: St. Polten, to: Krems, metric: 23, delay: 117us}
      - {from: St. Polten, to: Vienna1, metric: 55, delay: 274us}
      - {from: Graz2, to: Leoben, metric: 44, delay: 220us}
      - {from: Graz2, to: Graz1}
      - {from: Graz2, to: Vienna1, metric: 145, delay: 723us}
      - {from: Leoben, to: Graz1, metric: 44, delay: 220us}
      - {from: Vienna2, to: Krems, metric: 60, delay: 302us}
      - {from: Vienna2, to: Klagenfurt2, metric: 235, delay: 1.175ms}
      - {from: Vienna2, to: Graz1, metric: 145, delay: 723us}
      - {from: Vienna2, to: Linz1, metric: 155, delay: 774us}
      - {from: Vienna2, to: Salzburg2, metric: 252, delay: 1.259ms}
      - {from: Vienna2, to: Innsbruck1, metric: 387, delay: 1.934ms}
      - {from: Vienna1, to: Linz2, metric: 155, delay: 774us}
      - {from: Vienna1, to: Salzburg1, metric: 252, delay: 1.259ms}
      - {from: Vienna1, to: Innsbruck2, metric: 387, delay: 1.934ms}
      - {from: Vienna1, to: Klagenfurt1, metric: 235, delay: 1.175ms}
      - {from: Klagenfurt2, to: Klagenfurt1}
      - {from: Linz1, to: Linz2}
      - {from: Salzburg1, to: Salzburg2}
      - {from: Innsbruck1, to: Innsbruck2}
      - {from: Innsbruck1, to: Dornbirn, metric: 126, delay: 632us}
      - {from: Innsbruck2, to: Dornbirn, metric: 126, delay: 632us}

  - id: PIONIER
    nodes:
      - {id: Warszawa, lat: 52.23, lon: 21.01}
      - {id: Radom, lat: 51.4, lon: 21.15}
      - {id: Bialystok, lat: 53.13, lon: 23.15}
      - {id: Lublin, lat: 51.25, lon: 22.57}
      - {id: Lodz, lat: 51.75, lon: 19.47}
      - {id: Pulawy, lat: 51.42, lon: 21.97}
      - {id: Rzeszow, lat: 50.04, lon: 22}
      - {id: Kielce, lat: 50.87, lon: 20.63}
      - {id: Elblag, lat: 54.15, lon: 19.41}
      - {id: Suwalki, lat: 54.11, lon: 22.93}
      - {id: Sochaczew, lat: 52.23, lon: 20.24}
      - {id: Gorzow Wlkp, lat: 52.74, lon: 15.23}
      - {id: Bielsko-Biala, lat: 49.82, lon: 19.05}
      - {id: Zamosc, lat: 50.72, lon: 23.25}
      - {id: Czechtochowa, lat: 50.8, lon: 19.12}
      - {id: Krakow, lat: 50.08, lon: 19.92}
      - {id: Wroclaw, lat: 51.1, lon: 17.03}
      - {id: Opole, lat: 50.67, lon: 17.95}
      - {id: Gliwice, lat: 50.28, lon: 18.67}
      - {id: Olsztyn, lat: 53.78, lon: 20.48}
      - {id: Gdansk, lat: 54.35, lon: 18.65}
      - {id: Koszalin, lat: 54.19, lon: 16.17}
      - {id: Szczecin, lat: 53.43, lon: 14.55}
      - {id: Zielona gora, lat: 51.94, lon: 15.51}
      - {id: Poznan, lat: 52.42, lon: 16.97}
      - {id: Bydgoszcz, lat: 53.12, lon: 18.01}
      - {id: Torun, lat: 53.01, lon: 18.6}
    links:
      - {from: Warszawa, to: Radom, metric: 92, delay: 462us}
      - {from: Warszawa, to: Poznan, metric: 276, delay: 1.379ms}
      - {from: Warszawa, to: Bialystok, metric: 176, delay: 879us}
      - {from: Warszawa, to: Lodz, metric: 119, delay: 593us}
      - {from: Radom, to: Kielce, metric: 69, delay: 347us}
      - {from: Radom, to: Pulawy, metric: 57, delay: 285us}
      - {from: Bialystok, to: Suwalki, metric: 110, delay: 549us}
      - {from: Lublin, to: Zamosc, metric: 76, delay: 379us}
      - {from: Lublin, to: Pulawy, metric: 45, delay: 227us}
      - {from: Lodz, to: Sochaczew, metric: 75, delay: 375us}
      - {from: Lodz, to: Poznan, metric: 186, delay: 931us}
      - {from: Lodz, to: Czechtochowa, metric: 109, delay: 544us}
      - {from: Rzeszow, to: Zamosc, metric: 117, delay: 584us}
      - {from: Rzeszow, to: Krakow, metric: 149, delay: 744us}
      - {from: Kielce, to: Krakow, metric: 101, delay: 505us}
      - {from: Elblag, to: Olsztyn, metric: 81, delay: 407us}
      - {from: Elblag, to: Gdansk, metric: 54, delay: 272us}
      - {from: Suwalki, to: Olsztyn, metric: 164, delay: 822us}
      - {from: Sochaczew, to: Poznan, metric: 223, delay: 1.117ms}
      - {from: Gorzow Wlkp, to: Szczecin, metric: 89, delay: 446us}
      - {from: Gorzow Wlkp, to: Poznan, metric: 123, delay: 614us}
      - {from: Bielsko-Biala, to: Gliwice, metric: 58, delay: 290us}
      - {from: Bielsko-Biala, to: Krakow, metric: 69, delay: 343us}
      - {from: Czechtochowa, to: Gliwice, metric: 66, delay: 328us}
      - {from: Wroclaw, to: Zielona gora, metric: 141, delay: 704us}
      - {from: Wroclaw, to: Opole, metric: 80, delay: 402us}
      - {from: Opole, to: Gliwice, metric: 66, delay: 331us}
      - {from: Gdansk, to: Torun, metric: 149, delay: 744us}
      - {from: Gdansk, to: Koszalin, metric: 162, delay: 808us}
      - {from: Koszalin, to: Szczecin, metric: 136, delay: 681us}
      - {from: Poznan, to: Bydgoszcz, metric: 105, delay: 527us}
      - {from: Bydgoszcz, to: Torun, metric: 41, delay: 207us}

links:
  - {from: ES, to: Nacional}  # assumed
  - {from: FR, to: Paris}  # assumed
  - {from: BE, to: Lille, metric: 93, delay: 467us}  # assumed
  - {from: CH, to: Bern}  # assumed
  - {from: IT, to: Manno, metric: 67, delay: 334us}  # assumed
  - {from: AT, to: Vienna2}  # assumed
  - {from: SK, to: Eisenstadt, metric: 55, delay: 276us}  # assumed
  - {from: PL, to: Poznan}  # assumed
  - {from: LT, to: Suwalki, metric: 108, delay: 539us}  # assumed
  - {from: Navarra, to: Pau, metric: 116, delay: 581us}  # assumed
  - {from: Geneve, to: Lausanne (University), metric: 15, delay: 76us}  # assumed
  - {from: Besancon, to: Yverdon, metric: 70, delay: 349us}  # assumed
  - {from: St. Gallen, to: Dornbirn, metric: 27, delay: 135us}  # assumed

requests:
  # BRPC and DRPC find the best path, of 2601 km. Per-domain takes the nearest exit: 2900 km.
  - {name: bialystok-madrid, from: Bialystok, to: Madrid, bandwidth: 1G}
  # 1955 km over the fewest domains, but FSPC and H-PCE find 1688 km through SWITCH.
  - {name: bialystok-lyon, from: Bialystok, to: Lyon, bandwidth: 1G}
  # 2134 km by way of GEANT, and 780 km over the national networks' own peerings.
  - {name: marseille-innsbruck, from: Marseille, to: Innsbruck1, bandwidth: 1G}
