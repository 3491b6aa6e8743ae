<instance format="XCSP3" type="COP">
  <variables>
    <var id="a"> 0..1 </var>
    <var id="b"> 0..1 </var>
    <var id="c"> 0..1 </var>
    <var id="d"> 0..1 </var>
    <var id="cost0"> 0 5 </var>
    <var id="cost1"> 1 </var>
  </variables>
  <constraints>
    <extension>
      <list> a b c d cost0 </list>
      <supports> (0,0,1,1,0)(1,0,1,0,5) </supports>
    </extension>
    <extension>
      <list> a </list>
      <supports> 1  </supports>
    </extension>
  </constraints>
  <objectives>
    <minimize type="sum"> cost0 cost1 </minimize>
  </objectives>
</instance>
