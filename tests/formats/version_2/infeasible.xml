<instance format="XCSP3" type="COP">
  <variables>
    <var id="x0"> 0..1 </var>
    <var id="x1"> 0..1 </var>
    <var id="x2"> 0..1 </var>
    <var id="x3"> 0..1 </var>
    <var id="cost0"> 0 </var>
  </variables>
  <constraints>
    <extension>
      <list> x0 </list>
      <supports> 0..1 </supports>
    </extension>
    <intension> lt(cost0,0) </intension>
  </constraints>
  <objectives>
    <minimize> cost0 </minimize>
  </objectives>
</instance>
