<instance format="XCSP3" type="COP">
  <variables>
    <var id="x0"> 0..1 </var>
    <var id="x1"> 0..1 </var>
    <var id="x2"> 0..2 </var>
    <var id="cost0"> 0 10986122 </var>
    <var id="cost1"> 0 5596157 19459101 </var>
    <var id="cost2"> 0 4054651 10986122 </var>
    <var id="cost3"> 7088955 </var>
  </variables>
  <constraints>
    <extension>
      <list> x0 cost0 </list>
      <supports> (0,10986122)(1,0) </supports>
    </extension>
    <extension>
      <list> x0 x1 cost1 </list>
      <supports> (0,0,5596157)(0,1,5596157)(1,0,19459101)(1,1,0) </supports>
    </extension>
    <extension>
      <list> x1 x2 cost2 </list>
      <supports> (0,0,4054651)(0,1,10986122)(0,2,10986122)(1,1,10986122)(1,2,0) </supports>
    </extension>
  </constraints>
  <objectives>
    <minimize type="sum"> cost0 cost1 cost2 cost3 </minimize>
  </objectives>
</instance>
