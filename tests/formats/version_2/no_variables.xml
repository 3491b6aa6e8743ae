<instance format="XCSP3" type="COP">
  <variables>
    <var id="cost0"> 4 </var>
  </variables>
  <constraints>
  </constraints>
  <objectives>
    <minimize> cost0 </minimize>
  </objectives>
</instance>
