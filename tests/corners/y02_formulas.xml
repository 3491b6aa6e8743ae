<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <var id="total"> -20..20 </var>
  </variables>
  <constraints>
    <block note="neighbours are far apart">
      <slide circular="true">
        <list> x[] </list>
        <intension> ge(dist(%0,%1),2) </intension>
      </slide>
    </block>
    <allDifferent>
      <list> x[0..1] </list>
      <list> x[2..3] </list>
    </allDifferent>
    <instantiation>
      <list> x[1] </list>
      <values> 0 </values>
    </instantiation>
    <sum>
      <list> x[] </list>
      <coeffs> 2x2 1 -3 </coeffs>
      <condition> (eq,total) </condition>
    </sum>
  </constraints>
  <objectives>
    <minimize> total </minimize>
  </objectives>
</instance>
