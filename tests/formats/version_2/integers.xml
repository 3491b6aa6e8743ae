<instance format="XCSP3" type="COP">
  <variables>
    <var id="P"> 1..3 </var>
    <var id="Q"> 1..3 </var>
    <var id="cost0"> 0 1 4 </var>
    <var id="cost1"> 0 1 4 </var>
  </variables>
  <constraints>
    <extension>
      <list> P Q </list>
      <supports> (1,1)(1,3)(3,2) </supports>
    </extension>
    <extension>
      <list> P Q </list>
      <conflicts> (1,1) </conflicts>
    </extension>
    <group>
      <extension>
        <list> %0 %1 </list>
        <supports> (1,0)(2,1)(3,4) </supports>
      </extension>
      <args> P cost0 </args>
      <args> Q cost1 </args>
    </group>
  </constraints>
  <objectives>
    <minimize type="sum"> cost0 cost1 </minimize>
  </objectives>
</instance>
