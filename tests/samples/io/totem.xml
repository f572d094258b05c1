<?xml version="1.0" encoding="UTF-8"?>
<domain ASID="1">
  <info><units><unit type="delay" value="ms"/><unit type="bandwidth" value="mbps"/></units></info>
  <topology>
    <nodes>
      <node id="Köln"><location latitude="50.94" longitude="6.96"/></node>
      <node id="Lyon"/>
    </nodes>
    <links>
      <link id="there"><from node="Köln"/><to node="Lyon"/><bw>155</bw></link>
      <link id="back"><from node="Lyon"/><to node="Köln"/><capacity value="622"/></link>
    </links>
  </topology>
  <igp><links><link id="there"><static/></link><link id="back"><static/></link></links></igp>
</domain>
