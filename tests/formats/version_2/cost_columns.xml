<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[2][2]"> 1..3 </array>
    <var id="cost0"> -14 -8 -6 -4 0 </var>
    <var id="cost1"> -4 -1 0 </var>
    <var id="cost2"> 24 </var>
  </variables>
  <constraints>
    <extension>
      <list> x[0][0] x[0][1] cost0 </list>
      <supports> (1,2,-4)(1,*,-14)(2,3,-8)(3,1,-6)(3,3,0) </supports>
    </extension>
    <extension>
      <list> x[1][0] x[1][1] cost1 </list>
      <supports> (1,*,-4)(2,3,-1)(3,1,0) </supports>
    </extension>
    <extension>
      <list> x[0][0] x[1][0] </list>
      <conflicts> (1,1)(2,2)(3,3) </conflicts>
    </extension>
    <extension>
      <list> x[0][1] </list>
      <supports> 1 2  </supports>
    </extension>
  </constraints>
  <objectives>
    <maximize type="sum"> cost0 cost1 cost2 </maximize>
  </objectives>
</instance>
