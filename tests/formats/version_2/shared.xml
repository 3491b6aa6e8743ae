<instance format="XCSP3" type="COP">
  <variables>
    <var id="x0"> 0..1 </var>
    <var id="x1"> 0..1 </var>
    <var id="x2"> 0..1 </var>
    <var id="x3"> 0..1 </var>
    <var id="x4"> 0..1 </var>
    <var id="cost0"> 2 3 10 </var>
    <var id="cost1"> 2 3 10 </var>
    <var id="cost2"> 1 4 </var>
    <var id="cost3"> 1 4 </var>
    <var id="cost4"> 0 1 </var>
  </variables>
  <constraints>
    <group>
      <extension>
        <list> %0 %1 %2 %3 %4 </list>
        <supports> (0,0,0,0,10)(0,0,0,1,10)(0,0,1,0,10)(0,0,1,1,10)(0,1,0,0,10)(0,1,0,1,10)(0,1,1,0,2)(0,1,1,1,10)(1,0,0,0,10)(1,0,0,1,10)(1,0,1,0,10)(1,0,1,1,10)(1,1,0,0,10)(1,1,0,1,3)(1,1,1,0,10)(1,1,1,1,10) </supports>
      </extension>
      <args> x0 x1 x2 x3 cost0 </args>
      <args> x1 x2 x3 x4 cost1 </args>
    </group>
    <group>
      <extension>
        <list> %0 %1 %2 </list>
        <conflicts> (0,0,1) </conflicts>
      </extension>
      <args> x0 x1 cost2 </args>
      <args> x4 x3 cost3 </args>
    </group>
    <extension>
      <list> x4 cost4 </list>
      <conflicts> (1,0) </conflicts>
    </extension>
  </constraints>
  <objectives>
    <minimize type="sum"> cost0 cost1 cost2 cost3 cost4 </minimize>
  </objectives>
</instance>
