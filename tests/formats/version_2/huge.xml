<instance format="XCSP3" type="COP">
  <variables>
    <var id="x0"> 0..1 </var>
    <var id="cost0"> 1152921504606846977 4611686018427387904 </var>
  </variables>
  <constraints>
    <extension>
      <list> x0 cost0 </list>
      <supports> (0,4611686018427387904)(1,1152921504606846977) </supports>
    </extension>
  </constraints>
  <objectives>
    <minimize> cost0 </minimize>
  </objectives>
</instance>
