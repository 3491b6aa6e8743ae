<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <var id="y"> 0..3 </var>
  </variables>
  <constraints>
    <circuit> x[] </circuit>
    <element>
      <list> x[] </list>
      <index> y </index>
      <value> 0 </value>
    </element>
    <regular>
      <list> x[0..2] </list>
      <transitions> (a,1,b)(a,2,b)(b,3,c)(b,0,c)(c,0,d)(c,1,d) </transitions>
      <start> a </start>
      <final> d </final>
    </regular>
    <count>
      <list> x[] y </list>
      <values> 2 </values>
      <condition> (ge,2) </condition>
    </count>
    <cumulative>
      <origins> x[0..1] </origins>
      <lengths> 2 1 </lengths>
      <heights> 1 1 </heights>
      <condition> (le,1) </condition>
    </cumulative>
  </constraints>
</instance>
