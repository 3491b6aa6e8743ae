<instance format="XCSP3" type="COP">
  <variables>
    <var id="scope"> 0..1 </var>
    <var id="defaultcost"> 0..1 </var>
    <var id="cost0"> 0 1 2 3 </var>
    <var id="cost1"> 1 </var>
  </variables>
  <constraints>
    <extension>
      <list> scope defaultcost cost0 </list>
      <supports> (0,0,2)(0,1,0)(1,0,1)(1,1,3) </supports>
    </extension>
  </constraints>
  <objectives>
    <minimize type="sum"> cost0 cost1 </minimize>
  </objectives>
</instance>
