<?xml version="1.0" encoding="UTF-8"?>
<TrafficMatrixFile>
 <info><units><unit type="bandwidth" value="kbps"/><unit type="delay" value="ms"/></units></info>
 <IntraTM ASID="1">
  <src id="10"><dst id="2">6</dst><dst id="1">1.5</dst><dst id="10">9</dst></src>
  <src id="1"><dst id="2">3</dst><dst id="10">4</dst></src>
  <src id="2"><dst id="1">2</dst></src>
 </IntraTM>
</TrafficMatrixFile>
