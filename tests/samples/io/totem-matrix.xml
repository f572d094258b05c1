<?xml version="1.0" encoding="UTF-8"?>
<TrafficMatrixFile>
  <info><units><unit type="bandwidth" value="kbps"/></units></info>
  <IntraTM ASID="1">
    <src id="Lyon"><dst id="Lyon">9000</dst><dst id="Köln">4.1</dst></src>
    <src id="Köln"><dst id="Lyon">1100</dst></src>
  </IntraTM>
</TrafficMatrixFile>
