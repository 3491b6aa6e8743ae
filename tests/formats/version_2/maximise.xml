<instance format="XCSP3" type="COP">
  <variables>
    <var id="a"> 0..1 </var>
    <var id="b"> 0..1 </var>
    <var id="cost0"> -65 -30 0 </var>
    <var id="cost1"> -15 0 </var>
    <var id="cost2"> 50 </var>
  </variables>
  <constraints>
    <extension>
      <list> a b cost0 </list>
      <supports> (0,0,-30)(0,1,-65)(1,0,0) </supports>
    </extension>
    <extension>
      <list> a cost1 </list>
      <supports> (0,0)(1,-15) </supports>
    </extension>
  </constraints>
  <objectives>
    <maximize type="sum"> cost0 cost1 cost2 </maximize>
  </objectives>
</instance>
