<instance format="XCSP3" type="COP">
  <variables>
    <var id="x0"> 0..1 </var>
    <var id="cost0"> 1 2 </var>
    <var id="cost1"> 10 </var>
  </variables>
  <constraints>
    <extension>
      <list> x0 cost0 </list>
      <supports> (0,2)(1,1) </supports>
    </extension>
  </constraints>
  <objectives>
    <minimize type="sum"> cost0 cost1 </minimize>
  </objectives>
</instance>
