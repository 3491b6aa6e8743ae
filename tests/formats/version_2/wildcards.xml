<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[3]"> -1 2 5 </array>
    <var id="cost0"> 0 7 11 13 </var>
    <var id="cost1"> -4 </var>
  </variables>
  <constraints>
    <extension>
      <list> x[0] x[1] x[2] cost0 </list>
      <supports> (-1,*,*,11)(5,5,-1,0)(*,2,*,7)(*,*,5,13) </supports>
    </extension>
    <extension>
      <list> x[0] x[1] x[2] </list>
      <supports> (-1,-1,-1)(-1,-1,5)(-1,2,*)(-1,5,*)(2,-1,-1)(2,2,-1)(2,2,2)(2,5,-1)(2,5,2)(5,-1,-1)(5,-1,5)(5,2,*)(5,5,*) </supports>
    </extension>
  </constraints>
  <objectives>
    <minimize type="sum"> cost0 cost1 </minimize>
  </objectives>
</instance>
