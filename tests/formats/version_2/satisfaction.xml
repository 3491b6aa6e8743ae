<instance format="XCSP3" type="CSP">
  <variables>
    <var id="dist"> 0..1 </var>
    <var id="cost0"> 0..1 </var>
  </variables>
  <constraints>
    <extension>
      <list> dist cost0 </list>
      <supports> (1,0) </supports>
    </extension>
  </constraints>
</instance>
