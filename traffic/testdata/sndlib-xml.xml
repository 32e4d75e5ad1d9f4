<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes><node id="Oslo"/><node id="Rome"/><node id="Bern"/></nodes>
  <links><link id="L0"><source>Rome</source><target>Bern</target></link></links>
 </networkStructure>
 <demands>
  <demand><source>Oslo</source><target>Rome</target><demandValue> 3 </demandValue></demand>
  <demand><source>Oslo</source><target>Bern</target><demandValue> 4 </demandValue></demand>
  <demand><source>Rome</source><target>Oslo</target><demandValue> 2 </demandValue></demand>
  <demand><source>Bern</source><target>Oslo</target><demandValue> 1.5 </demandValue></demand>
  <demand><source>Bern</source><target>Rome</target><demandValue> 6 </demandValue></demand>
 </demands>
</network>
