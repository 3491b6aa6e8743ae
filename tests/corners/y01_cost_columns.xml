<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[2][2]"> 1..3 </array>
    <array id="gain" size="[2]">
      <domain for="gain[0]"> 0..9 </domain>
      <domain for="others"> 0..6 </domain>
    </array>
  </variables>
  <constraints>
    <group>
      <extension>
        <list> %... </list>
        <supports> (1,*,2)(1,2,7)(2,3,5)(3,1,6)(3,3,9) </supports>
      </extension>
      <args> x[0][] gain[0] </args>
      <args> x[1][] gain[1] </args>
    </group>
    <allDifferent> x[][0] </allDifferent>
    <extension>
      <list> x[0][1] </list>
      <supports> 1..2 </supports>
    </extension>
  </constraints>
  <objectives>
    <maximize type="sum">
      <list> gain[] </list>
      <coeffs> 2 1 </coeffs>
    </maximize>
  </objectives>
</instance>
