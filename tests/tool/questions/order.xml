<instance format="XCSP3" type="COP">
  <variables>
    <var id="size"> 1..3 </var>
    <var id="extras"> 0..2 </var>
    <var id="price"> 0..1000000 </var>
    <var id="total"> 0..12 </var>
  </variables>
  <constraints>
    <extension id="tariff">
      <list> size price </list>
      <supports> (1,3)(2,5)(2,8) </supports>
    </extension>
    <intension id="room"> le(extras,size) </intension>
    <intension id="stock"> le(add(size,extras),4) </intension>
    <intension id="bill"> eq(total,add(price,mul(3,extras))) </intension>
  </constraints>
  <objectives> <minimize> total </minimize> </objectives>
</instance>
