<instance format="XCSP3" type="COP">
  <variables>
    <var id="x0"> 0..2 </var>
    <var id="x1"> 0..1 </var>
    <var id="x2"> 0..1 </var>
    <var id="cost0"> -375 0 </var>
    <var id="cost1"> -15 0 </var>
    <var id="cost2"> 255 </var>
  </variables>
  <constraints>
    <extension>
      <list> x0 x1 cost0 </list>
      <supports> (0,1,-375)(1,0,-375)(1,1,0)(2,0,-375)(2,1,-375) </supports>
    </extension>
    <extension>
      <list> x2 cost1 </list>
      <supports> (0,0)(1,-15) </supports>
    </extension>
  </constraints>
  <objectives>
    <maximize type="sum"> cost0 cost1 cost2 </maximize>
  </objectives>
</instance>
