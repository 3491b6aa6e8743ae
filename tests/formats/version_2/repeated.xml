<instance format="XCSP3" type="COP">
  <variables>
    <var id="x0"> 0..1 </var>
    <var id="x1"> 0..1 </var>
    <var id="x2"> 0..1 </var>
    <var id="cost0"> 4 9 </var>
  </variables>
  <constraints>
    <extension>
      <list> x0 x1 x2 cost0 </list>
      <supports> (0,0,0,9)(0,0,1,9)(0,1,0,9)(0,1,1,9)(1,0,0,9)(1,0,1,4)(1,1,0,9)(1,1,1,9) </supports>
    </extension>
  </constraints>
  <objectives>
    <minimize> cost0 </minimize>
  </objectives>
</instance>
