<instance format="XCSP3" type="COP">
  <variables>
    <var id="dish"> 0..2 </var>
    <var id="cup"> 0..1 </var>
    <var id="cost0"> 0 125 175 275 475 575 </var>
    <var id="cost1"> 0 40 190 </var>
    <var id="cost2"> 285 </var>
  </variables>
  <constraints>
    <extension>
      <list> cup dish cost0 </list>
      <supports> (0,0,275)(0,1,125)(0,2,575)(1,0,0)(1,1,475)(1,2,175) </supports>
    </extension>
    <extension>
      <list> dish cost1 </list>
      <supports> (0,190)(1,40)(2,0) </supports>
    </extension>
  </constraints>
  <objectives>
    <minimize type="sum"> cost0 cost1 cost2 </minimize>
  </objectives>
</instance>
