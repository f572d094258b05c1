<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes>
   <node id="Köln"><coordinates><x>6.96</x><y>50.94</y></coordinates></node>
   <node id="Zürich"><coordinates><x>8.54</x><y>47.37</y></coordinates></node>
   <node id="Genève"><coordinates><x>6.14</x><y>46.2</y></coordinates></node>
   <node id="Lyon"/>
  </nodes>
  <links>
   <link id="L1">
    <source>Köln</source><target>Zürich</target>
    <preInstalledModule><capacity>2500.5</capacity></preInstalledModule>
    <additionalModules>
     <addModule><capacity>40000</capacity><cost>9000</cost></addModule>
    </additionalModules>
   </link>
   <link id="L2">
    <source>Zürich</source><target>Genève</target>
    <additionalModules>
     <addModule><capacity>155</capacity><cost>9000</cost></addModule>
     <addModule><capacity>1000</capacity><cost>9000</cost></addModule>
     <addModule><capacity>622</capacity><cost>9000</cost></addModule>
    </additionalModules>
   </link>
   <link id="L3">
    <source>Genève</source><target>Lyon</target>
    <preInstalledModule><capacity>622.08</capacity></preInstalledModule>
   </link>
   <link id="L4">
    <source>Lyon</source><target>Köln</target>
    <additionalModules>
     <addModule><capacity>10000</capacity><cost>9000</cost></addModule>
    </additionalModules>
   </link>
   <link id="L5">
    <source>Köln</source><target>Zürich</target>
    <preInstalledModule><capacity>155</capacity></preInstalledModule>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Köln</source><target>Genève</target><demandValue> 1250.75 </demandValue></demand>
  <demand id="D2">
   <source>Zürich</source><target>Lyon</target>
   <routingUnit>8</routingUnit><demandValue>5</demandValue><maxPathLength>3</maxPathLength>
  </demand>
  <demand id="D3">
   <source>Lyon</source><target>Köln</target><demandValue>0.5</demandValue>
   <admissiblePaths><admissiblePath id="P1"><linkId>L4</linkId></admissiblePath></admissiblePaths>
  </demand>
 </demands>
</network>
