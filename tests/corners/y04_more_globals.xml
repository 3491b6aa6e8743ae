<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[2][2]"> 0..2 </array>
    <array id="y" size="[2]"> 0 1 </array>
    <var id="s" type="symbolic"> on off </var>
  </variables>
  <constraints>
    <allDifferent><matrix> x[][] </matrix><except> 2 </except></allDifferent>
    <allEqual><list> x[0][0] x[1][1] </list></allEqual>
    <ordered><list> x[0][] </list><lengths> 1 </lengths><operator> le </operator></ordered>
    <lex><matrix> x[][] </matrix><operator> le </operator></lex>
    <precedence><list> x[][] </list><values> 0 1 </values></precedence>
    <nValues><list> x[][] </list><condition> (in,2..3) </condition></nValues>
    <cardinality><list> x[][] </list><values> 0 1 </values><occurs> 2 0..1 </occurs></cardinality>
    <maximum><list> x[][] </list><condition> (eq,2) </condition></maximum>
    <minimumArg rank="first"><list> x[1][] </list><condition> (eq,y[0]) </condition></minimumArg>
    <element><matrix> (0,1)(2,1) </matrix><index> y[] </index><value> x[1][0] </value></element>
    <channel> y[] </channel>
    <mdd><list> y[] </list><transitions> (r,0,a)(r,1,b)(a,1,t)(b,0,t) </transitions></mdd>
    <noOverlap><origins> x[1][] </origins><lengths> 1 2 </lengths></noOverlap>
    <binPacking><list> y[] </list><sizes> 2 3 </sizes><limits> 3 2 </limits></binPacking>
    <knapsack>
      <list> x[0][] </list>
      <weights> 1 2 </weights><condition> (le,4) </condition>
      <profits> 2 3 </profits><condition> (ge,1) </condition>
    </knapsack>
    <clause> y[0] not(y[1]) </clause>
    <extension><list> s y[0] </list><conflicts> (off,*) </conflicts></extension>
  </constraints>
  <objectives>
    <minimize> add(mul(x[0][1],x[1][0]),neg(y[0]),5) </minimize>
  </objectives>
</instance>
