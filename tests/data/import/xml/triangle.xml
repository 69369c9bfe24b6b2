<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>GBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Süd"><coordinates><x>8</x><y>47</y></coordinates></node>
   <node id="Nord"><coordinates><x>8</x><y>49</y></coordinates></node>
   <node id="Ost"/>
  </nodes>
  <links>
   <link id="L1"><source>Süd</source><target>Nord</target><routingCost>2.59</routingCost>
    <preInstalledModule><capacity>2.5</capacity><cost>0</cost></preInstalledModule></link>
   <link id="L2"><source>Nord</source><target>Ost</target><routingCost>1</routingCost>
    <additionalModules><addModule><capacity>40</capacity><cost>9</cost></addModule></additionalModules></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Süd</source><target>Ost</target><demandValue>0.5</demandValue>
   <maxPathLength>3</maxPathLength></demand>
 </demands>
</network>
