<?xml version="1.0" encoding="UTF-8"?>
<!-- An example line, written for encsim in the style of TwinCAT's export: a coupler with two
     terminals, and on its OUT socket a CiA 402 drive and a Hengstler ACURO. The first four are
     no real products, and their vendor ID is invented. -->
<EtherCATConfig Version="1.3">
 <Config>
  <Master>
   <Info><Name>Example line</Name><Destination>010105010000</Destination><Source>020000000001</Source><EtherType>a488</EtherType></Info>
   <MailboxStates><StartAddr>150994944</StartAddr><Count>2</Count></MailboxStates>
   <InitCmds>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>count the slaves</Comment><Requires>cycle</Requires><Cmd>7</Cmd><Adp>0</Adp><Ado>304</Ado><Data>0000</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>event mask</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>512</Ado><Data>0400</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>clear station addresses</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>16</Ado><Data>0000</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>clear error counters</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>768</Ado><DataLength>8</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>PI</Transition><Transition>BI</Transition><Transition>SI</Transition><Transition>OI</Transition><BeforeSlave>1</BeforeSlave><Comment>clear FMMUs</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>1536</Ado><DataLength>256</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>clear SyncManagers</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>2048</Ado><DataLength>256</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>clear system time</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>2320</Ado><DataLength>32</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>stop SYNC</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>2433</Ado><Data>00</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>speed counter</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>2352</Ado><Data>0010</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>clock filters</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>2356</Ado><Data>000c</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><BeforeSlave>1</BeforeSlave><Comment>no alias</Comment><Requires>cycle</Requires><Cmd>8</Cmd><Adp>0</Adp><Ado>259</Ado><Data>00</Data><Retries>3</Retries></InitCmd>
   </InitCmds>
  </Master>
  <Slave>
   <Info><Name>Coupler</Name><PhysAddr>1001</PhysAddr><AutoIncAddr>0</AutoIncAddr><Physics>YKY</Physics><VendorId>15056896</VendorId><ProductCode>1</ProductCode><RevisionNo>1</RevisionNo><SerialNo>0</SerialNo></Info>
   <InitCmds>
    <InitCmd><Transition>PI</Transition><Transition>BI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>0</Adp><Ado>288</Ado><Data>0100</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>0</Adp><Ado>304</Ado><Data>0000</Data><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>0</Adp><Ado>288</Ado><Data>0100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>0</Adp><Ado>304</Ado><Data>0000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>EEPROM to the master</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>0</Adp><Ado>1280</Ado><Data>00</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the vendor ID</Comment><Cmd>2</Cmd><Adp>0</Adp><Ado>1282</Ado><Data>000108000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the vendor ID</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>0</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>00c0e500</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the product code</Comment><Cmd>2</Cmd><Adp>0</Adp><Ado>1282</Ado><Data>00010a000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the product code</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>0</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>01000000</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>station address</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>0</Adp><Ado>16</Ado><Data>e903</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1001</Adp><Ado>288</Ado><Data>0200</Data><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1001</Adp><Ado>288</Ado><Data>0400</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1001</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>0f0000000000</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1001</Adp><Ado>288</Ado><Data>0200</Data><Cnt>1</Cnt><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1001</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>1f0000000000</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1001</Adp><Ado>288</Ado><Data>0400</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1001</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1001</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>0f0000000000</DataMask><Timeout>200</Timeout></Validate></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>request OP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1001</Adp><Ado>288</Ado><Data>0800</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>wait for OP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1001</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>080000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
   </InitCmds>
  </Slave>
  <Slave>
   <Info><Name>Inputs</Name><PhysAddr>1002</PhysAddr><AutoIncAddr>65535</AutoIncAddr><Physics>KK</Physics><VendorId>15056896</VendorId><ProductCode>2</ProductCode><RevisionNo>1</RevisionNo><SerialNo>0</SerialNo></Info>
   <ProcessData>
    <Recv><BitStart>784</BitStart><BitLength>4</BitLength></Recv>
    <Sm0><Type>Inputs</Type><StartAddress>4096</StartAddress><ControlByte>0</ControlByte><Enable>1</Enable><Pdo>6656</Pdo><Pdo>6657</Pdo><Pdo>6658</Pdo><Pdo>6659</Pdo></Sm0>
    <TxPdo Fixed="1" Sm="0"><Index>#x1a00</Index><Name>Input 1</Name>
     <Entry><Index>#x6000</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Input</Name><DataType>BOOL</DataType></Entry>
    </TxPdo>
    <TxPdo Fixed="1" Sm="0"><Index>#x1a01</Index><Name>Input 2</Name>
     <Entry><Index>#x6010</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Input</Name><DataType>BOOL</DataType></Entry>
    </TxPdo>
    <TxPdo Fixed="1" Sm="0"><Index>#x1a02</Index><Name>Input 3</Name>
     <Entry><Index>#x6020</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Input</Name><DataType>BOOL</DataType></Entry>
    </TxPdo>
    <TxPdo Fixed="1" Sm="0"><Index>#x1a03</Index><Name>Input 4</Name>
     <Entry><Index>#x6030</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Input</Name><DataType>BOOL</DataType></Entry>
    </TxPdo>
   </ProcessData>
   <InitCmds>
    <InitCmd><Transition>PI</Transition><Transition>BI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65535</Adp><Ado>288</Ado><Data>0100</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65535</Adp><Ado>304</Ado><Data>0000</Data><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65535</Adp><Ado>288</Ado><Data>0100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65535</Adp><Ado>304</Ado><Data>0000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>EEPROM to the master</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65535</Adp><Ado>1280</Ado><Data>00</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the vendor ID</Comment><Cmd>2</Cmd><Adp>65535</Adp><Ado>1282</Ado><Data>000108000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the vendor ID</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65535</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>00c0e500</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the product code</Comment><Cmd>2</Cmd><Adp>65535</Adp><Ado>1282</Ado><Data>00010a000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the product code</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65535</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>02000000</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>station address</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65535</Adp><Ado>16</Ado><Data>ea03</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1002</Adp><Ado>288</Ado><Data>0200</Data><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>SM0, inputs</Comment><Cmd>5</Cmd><Adp>1002</Adp><Ado>2048</Ado><Data>0010010000000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>FMMU0, inputs</Comment><Cmd>5</Cmd><Adp>1002</Adp><Ado>1536</Ado><Data>00100001010000030010000101000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>SI</Transition><Transition>OP</Transition><Transition>OI</Transition><Comment>clear FMMU0</Comment><Cmd>5</Cmd><Adp>1002</Adp><Ado>1536</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1002</Adp><Ado>288</Ado><Data>0400</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1002</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>0f0000000000</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1002</Adp><Ado>288</Ado><Data>0200</Data><Cnt>1</Cnt><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1002</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>1f0000000000</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1002</Adp><Ado>288</Ado><Data>0400</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1002</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1002</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>0f0000000000</DataMask><Timeout>200</Timeout></Validate></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>request OP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1002</Adp><Ado>288</Ado><Data>0800</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>wait for OP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1002</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>080000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
   </InitCmds>
   <PreviousPort Selected="1"><Port>B</Port><PhysAddr>1001</PhysAddr></PreviousPort>
  </Slave>
  <Slave>
   <Info><Name>Relays</Name><PhysAddr>1003</PhysAddr><AutoIncAddr>65534</AutoIncAddr><Physics>KK</Physics><VendorId>15056896</VendorId><ProductCode>3</ProductCode><RevisionNo>1</RevisionNo><SerialNo>0</SerialNo></Info>
   <ProcessData>
    <Send><BitStart>680</BitStart><BitLength>4</BitLength></Send>
    <Sm0><Type>Outputs</Type><StartAddress>3840</StartAddress><ControlByte>68</ControlByte><Enable>1</Enable><Pdo>5632</Pdo><Pdo>5633</Pdo><Pdo>5634</Pdo><Pdo>5635</Pdo></Sm0>
    <RxPdo Fixed="1" Sm="0"><Index>#x1600</Index><Name>Relay 1</Name>
     <Entry><Index>#x7000</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Output</Name><DataType>BOOL</DataType></Entry>
    </RxPdo>
    <RxPdo Fixed="1" Sm="0"><Index>#x1601</Index><Name>Relay 2</Name>
     <Entry><Index>#x7010</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Output</Name><DataType>BOOL</DataType></Entry>
    </RxPdo>
    <RxPdo Fixed="1" Sm="0"><Index>#x1602</Index><Name>Relay 3</Name>
     <Entry><Index>#x7020</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Output</Name><DataType>BOOL</DataType></Entry>
    </RxPdo>
    <RxPdo Fixed="1" Sm="0"><Index>#x1603</Index><Name>Relay 4</Name>
     <Entry><Index>#x7030</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Output</Name><DataType>BOOL</DataType></Entry>
    </RxPdo>
   </ProcessData>
   <InitCmds>
    <InitCmd><Transition>PI</Transition><Transition>BI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65534</Adp><Ado>288</Ado><Data>0100</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65534</Adp><Ado>304</Ado><Data>0000</Data><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65534</Adp><Ado>288</Ado><Data>0100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65534</Adp><Ado>304</Ado><Data>0000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>EEPROM to the master</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65534</Adp><Ado>1280</Ado><Data>00</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the vendor ID</Comment><Cmd>2</Cmd><Adp>65534</Adp><Ado>1282</Ado><Data>000108000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the vendor ID</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65534</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>00c0e500</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the product code</Comment><Cmd>2</Cmd><Adp>65534</Adp><Ado>1282</Ado><Data>00010a000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the product code</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65534</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>03000000</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>station address</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65534</Adp><Ado>16</Ado><Data>eb03</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1003</Adp><Ado>288</Ado><Data>0200</Data><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>SM0, outputs</Comment><Cmd>5</Cmd><Adp>1003</Adp><Ado>2048</Ado><Data>000f010044000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>OS</Transition><Transition>OP</Transition><Transition>OI</Transition><Comment>disable SM0</Comment><Cmd>5</Cmd><Adp>1003</Adp><Ado>2048</Ado><Data>000f010044000000</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>FMMU0, outputs</Comment><Cmd>5</Cmd><Adp>1003</Adp><Ado>1536</Ado><Data>0008000101000003000f000201000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>SI</Transition><Transition>OP</Transition><Transition>OI</Transition><Comment>clear FMMU0</Comment><Cmd>5</Cmd><Adp>1003</Adp><Ado>1536</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1003</Adp><Ado>288</Ado><Data>0400</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1003</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>0f0000000000</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1003</Adp><Ado>288</Ado><Data>0200</Data><Cnt>1</Cnt><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1003</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>1f0000000000</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1003</Adp><Ado>288</Ado><Data>0400</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1003</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1003</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>0f0000000000</DataMask><Timeout>200</Timeout></Validate></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>request OP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1003</Adp><Ado>288</Ado><Data>0800</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>wait for OP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1003</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>080000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
   </InitCmds>
   <PreviousPort Selected="1"><Port>B</Port><PhysAddr>1002</PhysAddr></PreviousPort>
  </Slave>
  <Slave>
   <Info><Name>Drive</Name><PhysAddr>1004</PhysAddr><AutoIncAddr>65533</AutoIncAddr><Physics>YY</Physics><VendorId>15056896</VendorId><ProductCode>4</ProductCode><RevisionNo>1</RevisionNo><SerialNo>0</SerialNo></Info>
   <ProcessData>
    <Send><BitStart>440</BitStart><BitLength>112</BitLength></Send>
    <Recv><BitStart>440</BitStart><BitLength>112</BitLength></Recv>
    <Sm2><Type>Outputs</Type><StartAddress>6144</StartAddress><ControlByte>100</ControlByte><Enable>1</Enable><Pdo>5632</Pdo></Sm2>
    <Sm3><Type>Inputs</Type><StartAddress>7168</StartAddress><ControlByte>32</ControlByte><Enable>1</Enable><Pdo>6656</Pdo></Sm3>
    <TxPdo Sm="3"><Index>#x1a00</Index><Name>Actual values</Name>
     <Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Statusword</Name><DataType>UINT</DataType></Entry>
     <Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Position actual value</Name><DataType>DINT</DataType></Entry>
     <Entry><Index>#x606c</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Velocity actual value</Name><DataType>DINT</DataType></Entry>
     <Entry><Index>#x6077</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Torque actual value</Name><DataType>INT</DataType></Entry>
     <Entry><Index>#x6061</Index><SubIndex>0</SubIndex><BitLen>8</BitLen><Name>Modes of operation display</Name><DataType>SINT</DataType></Entry>
     <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>8</BitLen></Entry>
    </TxPdo>
    <RxPdo Sm="2"><Index>#x1600</Index><Name>Set points</Name>
     <Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Controlword</Name><DataType>UINT</DataType></Entry>
     <Entry><Index>#x607a</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target position</Name><DataType>DINT</DataType></Entry>
     <Entry><Index>#x60ff</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target velocity</Name><DataType>DINT</DataType></Entry>
     <Entry><Index>#x6071</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Target torque</Name><DataType>INT</DataType></Entry>
     <Entry><Index>#x6060</Index><SubIndex>0</SubIndex><BitLen>8</BitLen><Name>Modes of operation</Name><DataType>SINT</DataType></Entry>
     <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>8</BitLen></Entry>
    </RxPdo>
   </ProcessData>
   <Mailbox DataLinkLayer="true">
    <Send><Start>4096</Start><Length>128</Length></Send>
    <Recv><Start>5120</Start><Length>128</Length><StatusBitAddr>0</StatusBitAddr></Recv>
    <Protocol>CoE</Protocol>
    <CoE>
     <InitCmds>
      <InitCmd><Transition>PS</Transition><Comment>clear the assignment</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7186</Index><SubIndex>0</SubIndex><Data>00</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>clear the assignment</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7187</Index><SubIndex>0</SubIndex><Data>00</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>clear the PDO</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>5632</Index><SubIndex>0</SubIndex><Data>00</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>5632</Index><SubIndex>1</SubIndex><Data>10004060</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>5632</Index><SubIndex>2</SubIndex><Data>20007a60</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>5632</Index><SubIndex>3</SubIndex><Data>2000ff60</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>5632</Index><SubIndex>4</SubIndex><Data>10007160</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>5632</Index><SubIndex>5</SubIndex><Data>08006060</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>5632</Index><SubIndex>6</SubIndex><Data>08000000</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>number of entries</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>5632</Index><SubIndex>0</SubIndex><Data>06</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>clear the PDO</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>6656</Index><SubIndex>0</SubIndex><Data>00</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>6656</Index><SubIndex>1</SubIndex><Data>10004160</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>6656</Index><SubIndex>2</SubIndex><Data>20006460</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>6656</Index><SubIndex>3</SubIndex><Data>20006c60</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>6656</Index><SubIndex>4</SubIndex><Data>10007760</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>6656</Index><SubIndex>5</SubIndex><Data>08006160</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>map an entry</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>6656</Index><SubIndex>6</SubIndex><Data>08000000</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>number of entries</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>6656</Index><SubIndex>0</SubIndex><Data>06</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>assign a PDO</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7186</Index><SubIndex>1</SubIndex><Data>0016</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>number of PDOs</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7186</Index><SubIndex>0</SubIndex><Data>01</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>assign a PDO</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7187</Index><SubIndex>1</SubIndex><Data>001a</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>number of PDOs</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7187</Index><SubIndex>0</SubIndex><Data>01</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>cyclic synchronous position</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>24672</Index><SubIndex>0</SubIndex><Data>08</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>interpolation period</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>24770</Index><SubIndex>1</SubIndex><Data>01</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>in milliseconds</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>24770</Index><SubIndex>2</SubIndex><Data>fd</Data></InitCmd>
     </InitCmds>
     <Profile><ChannelInfo><ProfileNo>402</ProfileNo></ChannelInfo></Profile>
    </CoE>
   </Mailbox>
   <InitCmds>
    <InitCmd><Transition>PI</Transition><Transition>BI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65533</Adp><Ado>288</Ado><Data>1100</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65533</Adp><Ado>304</Ado><Data>0000</Data><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65533</Adp><Ado>288</Ado><Data>1100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65533</Adp><Ado>304</Ado><Data>0000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>EEPROM to the master</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65533</Adp><Ado>1280</Ado><Data>00</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the vendor ID</Comment><Cmd>2</Cmd><Adp>65533</Adp><Ado>1282</Ado><Data>000108000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the vendor ID</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65533</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>00c0e500</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the product code</Comment><Cmd>2</Cmd><Adp>65533</Adp><Ado>1282</Ado><Data>00010a000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the product code</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65533</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>04000000</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>station address</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65533</Adp><Ado>16</Ado><Data>ec03</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Transition>PI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>clear the mailbox</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>2048</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>SM0, mailbox out</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>2048</Ado><Data>0010800026000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>SM1, mailbox in</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>2056</Ado><Data>0014800022000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>SYNC0 cycle</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>2464</Ado><Data>40420f0000000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>SYNC0 start</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>2448</Ado><Data>0000000000000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>start SYNC0</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>2432</Ado><Data>0003</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>PP</Transition><Transition>SP</Transition><Transition>OP</Transition><Comment>stop SYNC0</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>2432</Ado><Data>0000</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>288</Ado><Data>1200</Data><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>SP</Transition><Transition>SI</Transition><Transition>OP</Transition><Transition>OI</Transition><Comment>clear SM2 and SM3</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>2064</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>SM2, outputs</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>2064</Ado><Data>00180e0064000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>SM3, inputs</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>2072</Ado><Data>001c0e0020000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>FMMU0, outputs</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>1536</Ado><Data>000000010e0000070018000201000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>SI</Transition><Transition>OP</Transition><Transition>OI</Transition><Comment>clear FMMU0</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>1536</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>FMMU1, inputs</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>1552</Ado><Data>000000010e000007001c000101000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>SI</Transition><Transition>OP</Transition><Transition>OI</Transition><Comment>clear FMMU1</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>1552</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>FMMU2, mailbox state</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>1568</Ado><Data>00000009010000000d08000101000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PI</Transition><Transition>BI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>clear FMMU2</Comment><Cmd>5</Cmd><Adp>1004</Adp><Ado>1568</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>288</Ado><Data>0400</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1004</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>0f0000000000</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>EEPROM to the firmware</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>1280</Ado><Data>01</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>288</Ado><Data>1200</Data><Cnt>1</Cnt><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1004</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>1f0000000000</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>BI</Transition><Comment>EEPROM to the master</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65533</Adp><Ado>1280</Ado><Data>00</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>288</Ado><Data>0400</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1004</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1004</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>0f0000000000</DataMask><Timeout>200</Timeout></Validate></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>request OP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1004</Adp><Ado>288</Ado><Data>0800</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>wait for OP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1004</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>080000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
   </InitCmds>
   <PreviousPort Selected="1"><Port>C</Port><PhysAddr>1001</PhysAddr></PreviousPort>
   <DC><ReferenceClock>1</ReferenceClock><CycleTime0>1000000</CycleTime0><CycleTime1>0</CycleTime1><ShiftTime>0</ShiftTime></DC>
  </Slave>
  <Slave>
   <Info><Name>Encoder (ACURO)</Name><PhysAddr>1005</PhysAddr><AutoIncAddr>65532</AutoIncAddr><Physics>YY</Physics><VendorId>537139553</VendorId><ProductCode>1351</ProductCode><RevisionNo>1</RevisionNo><SerialNo>0</SerialNo></Info>
   <ProcessData>
    <Recv><BitStart>552</BitStart><BitLength>32</BitLength></Recv>
    <Sm2><Type>Outputs</Type><StartAddress>4352</StartAddress><ControlByte>36</ControlByte><Enable>0</Enable></Sm2>
    <Sm3><Type>Inputs</Type><StartAddress>4480</StartAddress><ControlByte>32</ControlByte><Enable>1</Enable><Pdo>6656</Pdo></Sm3>
    <TxPdo Fixed="1" Sm="3"><Index>#x1a00</Index><Name>TxPDO Default</Name>
     <Entry><Index>#x6004</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Position value</Name><DataType>UDINT</DataType></Entry>
    </TxPdo>
   </ProcessData>
   <Mailbox DataLinkLayer="true">
    <Send><Start>4096</Start><Length>128</Length></Send>
    <Recv><Start>4224</Start><Length>128</Length><StatusBitAddr>1</StatusBitAddr></Recv>
    <Protocol>CoE</Protocol>
    <CoE>
     <InitCmds>
      <InitCmd><Transition>PS</Transition><Comment>clear the assignment</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7187</Index><SubIndex>0</SubIndex><Data>00</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>assign a PDO</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7187</Index><SubIndex>1</SubIndex><Data>001a</Data></InitCmd>
      <InitCmd><Transition>PS</Transition><Comment>number of PDOs</Comment><Timeout>0</Timeout><Ccs>1</Ccs><Index>7187</Index><SubIndex>0</SubIndex><Data>01</Data></InitCmd>
     </InitCmds>
     <Profile><ChannelInfo><ProfileNo>406</ProfileNo></ChannelInfo></Profile>
    </CoE>
   </Mailbox>
   <InitCmds>
    <InitCmd><Transition>PI</Transition><Transition>BI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65532</Adp><Ado>288</Ado><Data>1100</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65532</Adp><Ado>304</Ado><Data>0000</Data><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>request INIT</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65532</Adp><Ado>288</Ado><Data>1100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>wait for INIT</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65532</Adp><Ado>304</Ado><Data>0000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>0100</Data><DataMask>0f00</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>EEPROM to the master</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65532</Adp><Ado>1280</Ado><Data>00</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the vendor ID</Comment><Cmd>2</Cmd><Adp>65532</Adp><Ado>1282</Ado><Data>000108000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the vendor ID</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65532</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>61190420</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>read the product code</Comment><Cmd>2</Cmd><Adp>65532</Adp><Ado>1282</Ado><Data>00010a000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>compare the product code</Comment><Requires>cycle</Requires><Cmd>1</Cmd><Adp>65532</Adp><Ado>1288</Ado><Data>00000000</Data><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>47050000</Data><Timeout>100</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>station address</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65532</Adp><Ado>16</Ado><Data>ed03</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Transition>PI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>clear the mailbox</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>2048</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>SM0, mailbox out</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>2048</Ado><Data>0010800026000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>SM1, mailbox in</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>2056</Ado><Data>8010800022000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1005</Adp><Ado>288</Ado><Data>1200</Data><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>SP</Transition><Transition>SI</Transition><Transition>OP</Transition><Transition>OI</Transition><Comment>clear SM2 and SM3</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>2064</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>SM2, outputs</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>2064</Ado><Data>0011000024000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>SM3, inputs</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>2072</Ado><Data>8011040020000100</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>FMMU0, inputs</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>1536</Ado><Data>0e000001040000078011000101000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>SI</Transition><Transition>OP</Transition><Transition>OI</Transition><Comment>clear FMMU0</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>1536</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>FMMU1, mailbox state</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>1552</Ado><Data>00000009010001010d08000101000000</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PI</Transition><Transition>BI</Transition><Transition>SI</Transition><Transition>OI</Transition><Comment>clear FMMU1</Comment><Cmd>5</Cmd><Adp>1005</Adp><Ado>1552</Ado><DataLength>16</DataLength><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1005</Adp><Ado>288</Ado><Data>0400</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SP</Transition><Transition>OP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1005</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>0f0000000000</DataMask><Timeout>5000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>IB</Transition><Comment>EEPROM to the firmware</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1005</Adp><Ado>1280</Ado><Data>01</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>request PREOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1005</Adp><Ado>288</Ado><Data>1200</Data><Cnt>1</Cnt><Retries>300</Retries></InitCmd>
    <InitCmd><Transition>IP</Transition><Comment>wait for PREOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1005</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>020000000000</Data><DataMask>1f0000000000</DataMask><Timeout>3000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>IP</Transition><Transition>BI</Transition><Comment>EEPROM to the master</Comment><Requires>cycle</Requires><Cmd>2</Cmd><Adp>65532</Adp><Ado>1280</Ado><Data>00</Data><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>request SAFEOP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1005</Adp><Ado>288</Ado><Data>0400</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>PS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1005</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
    <InitCmd><Transition>OS</Transition><Comment>wait for SAFEOP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1005</Adp><Ado>304</Ado><DataLength>6</DataLength><Retries>3</Retries><Validate><Data>040000000000</Data><DataMask>0f0000000000</DataMask><Timeout>200</Timeout></Validate></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>request OP</Comment><Requires>cycle</Requires><Cmd>5</Cmd><Adp>1005</Adp><Ado>288</Ado><Data>0800</Data><Cnt>1</Cnt><Retries>3</Retries></InitCmd>
    <InitCmd><Transition>SO</Transition><Comment>wait for OP</Comment><Requires>cycle</Requires><Cmd>4</Cmd><Adp>1005</Adp><Ado>304</Ado><DataLength>6</DataLength><Cnt>1</Cnt><Retries>3</Retries><Validate><Data>080000000000</Data><DataMask>1f0000000000</DataMask><Timeout>10000</Timeout></Validate></InitCmd>
   </InitCmds>
   <PreviousPort Selected="1"><Port>B</Port><PhysAddr>1004</PhysAddr></PreviousPort>
  </Slave>
  <Cyclic>
   <CycleTime>1000</CycleTime>
   <Frame>
    <Cmd><State>PREOP</State><State>SAFEOP</State><State>OP</State><Comment>clock distribution</Comment><Cmd>13</Cmd><Adp>65533</Adp><Ado>2320</Ado><DataLength>4</DataLength><InputOffs>16</InputOffs><OutputOffs>16</OutputOffs></Cmd>
    <Cmd><State>PREOP</State><State>SAFEOP</State><State>OP</State><Comment>mailbox states</Comment><Cmd>10</Cmd><Addr>150994944</Addr><DataLength>1</DataLength><InputOffs>32</InputOffs><OutputOffs>32</OutputOffs></Cmd>
    <Cmd><State>SAFEOP</State><State>OP</State><Comment>drive and encoder</Comment><Cmd>12</Cmd><Addr>16777216</Addr><DataLength>18</DataLength><Cnt>4</Cnt><InputOffs>45</InputOffs><OutputOffs>45</OutputOffs></Cmd>
    <Cmd><State>SAFEOP</State><State>OP</State><Comment>relays</Comment><Cmd>11</Cmd><Addr>16779264</Addr><DataLength>1</DataLength><Cnt>1</Cnt><InputOffs>75</InputOffs><OutputOffs>75</OutputOffs></Cmd>
    <Cmd><State>SAFEOP</State><State>OP</State><Comment>inputs</Comment><Cmd>10</Cmd><Addr>16781312</Addr><DataLength>1</DataLength><Cnt>1</Cnt><InputOffs>88</InputOffs><OutputOffs>88</OutputOffs></Cmd>
    <Cmd><State>PREOP</State><State>SAFEOP</State><State>OP</State><Comment>states</Comment><Cmd>7</Cmd><Adp>0</Adp><Ado>304</Ado><DataLength>2</DataLength><Cnt>5</Cnt><InputOffs>101</InputOffs><OutputOffs>101</OutputOffs></Cmd>
   </Frame>
  </Cyclic>
  <ProcessImage>
   <Inputs>
    <ByteSize>1536</ByteSize>
    <Variable><Name>Inputs.Input 1.Input</Name><DataType>BOOL</DataType><BitSize>1</BitSize><BitOffs>784</BitOffs></Variable>
    <Variable><Name>Inputs.Input 2.Input</Name><DataType>BOOL</DataType><BitSize>1</BitSize><BitOffs>785</BitOffs></Variable>
    <Variable><Name>Inputs.Input 3.Input</Name><DataType>BOOL</DataType><BitSize>1</BitSize><BitOffs>786</BitOffs></Variable>
    <Variable><Name>Inputs.Input 4.Input</Name><DataType>BOOL</DataType><BitSize>1</BitSize><BitOffs>787</BitOffs></Variable>
    <Variable><Name>Drive.Actual values.Statusword</Name><DataType>UINT</DataType><BitSize>16</BitSize><BitOffs>440</BitOffs></Variable>
    <Variable><Name>Drive.Actual values.Position actual value</Name><DataType>DINT</DataType><BitSize>32</BitSize><BitOffs>456</BitOffs></Variable>
    <Variable><Name>Drive.Actual values.Velocity actual value</Name><DataType>DINT</DataType><BitSize>32</BitSize><BitOffs>488</BitOffs></Variable>
    <Variable><Name>Drive.Actual values.Torque actual value</Name><DataType>INT</DataType><BitSize>16</BitSize><BitOffs>520</BitOffs></Variable>
    <Variable><Name>Drive.Actual values.Modes of operation display</Name><DataType>SINT</DataType><BitSize>8</BitSize><BitOffs>536</BitOffs></Variable>
    <Variable><Name>Encoder (ACURO).TxPDO Default.Position value</Name><DataType>UDINT</DataType><BitSize>32</BitSize><BitOffs>552</BitOffs></Variable>
   </Inputs>
   <Outputs>
    <ByteSize>1536</ByteSize>
    <Variable><Name>Relays.Relay 1.Output</Name><DataType>BOOL</DataType><BitSize>1</BitSize><BitOffs>680</BitOffs></Variable>
    <Variable><Name>Relays.Relay 2.Output</Name><DataType>BOOL</DataType><BitSize>1</BitSize><BitOffs>681</BitOffs></Variable>
    <Variable><Name>Relays.Relay 3.Output</Name><DataType>BOOL</DataType><BitSize>1</BitSize><BitOffs>682</BitOffs></Variable>
    <Variable><Name>Relays.Relay 4.Output</Name><DataType>BOOL</DataType><BitSize>1</BitSize><BitOffs>683</BitOffs></Variable>
    <Variable><Name>Drive.Set points.Controlword</Name><DataType>UINT</DataType><BitSize>16</BitSize><BitOffs>440</BitOffs></Variable>
    <Variable><Name>Drive.Set points.Target position</Name><DataType>DINT</DataType><BitSize>32</BitSize><BitOffs>456</BitOffs></Variable>
    <Variable><Name>Drive.Set points.Target velocity</Name><DataType>DINT</DataType><BitSize>32</BitSize><BitOffs>488</BitOffs></Variable>
    <Variable><Name>Drive.Set points.Target torque</Name><DataType>INT</DataType><BitSize>16</BitSize><BitOffs>520</BitOffs></Variable>
    <Variable><Name>Drive.Set points.Modes of operation</Name><DataType>SINT</DataType><BitSize>8</BitSize><BitOffs>536</BitOffs></Variable>
   </Outputs>
  </ProcessImage>
 </Config>
</EtherCATConfig>
