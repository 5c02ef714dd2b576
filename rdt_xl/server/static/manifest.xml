<?xml version="1.0" encoding="UTF-8"?>
<OfficeApp xmlns="http://schemas.microsoft.com/office/appforoffice/1.1"
           xmlns:bt="http://schemas.microsoft.com/office/officeappbasictypes/1.0"
           xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="TaskPaneApp">
  <Id>$id</Id>
  <Version>$version</Version>
  <ProviderName>rdt-xl</ProviderName>
  <DefaultLocale>en-GB</DefaultLocale>
  <DisplayName DefaultValue="rdt-xl"/>
  <Description DefaultValue="Plan reliability demonstration tests, and know the chance of passing."/>
  <IconUrl DefaultValue="$address/icon-32.png"/>
  <HighResolutionIconUrl DefaultValue="$address/icon-64.png"/>
  <SupportUrl DefaultValue="$address/"/>
  <Hosts>
    <Host Name="Workbook"/>
  </Hosts>
  <Requirements>
    <Sets DefaultMinVersion="1.1">
      <Set Name="SharedRuntime" MinVersion="1.1"/>
    </Sets>
  </Requirements>
  <DefaultSettings>
    <SourceLocation DefaultValue="$address/taskpane.html$query"/>
  </DefaultSettings>
  <Permissions>ReadWriteDocument</Permissions>
  <VersionOverrides xmlns="http://schemas.microsoft.com/office/taskpaneappversionoverrides" xsi:type="VersionOverridesV1_0">
    <Hosts>
      <Host xsi:type="Workbook">
        <Runtimes>
          <Runtime resid="Pane" lifetime="long"/>
        </Runtimes>
        <AllFormFactors>
          <ExtensionPoint xsi:type="CustomFunctions">
            <Script><SourceLocation resid="Script"/></Script>
            <Page><SourceLocation resid="Pane"/></Page>
            <Metadata><SourceLocation resid="Metadata"/></Metadata>$namespace
          </ExtensionPoint>
        </AllFormFactors>
        <DesktopFormFactor>
          <FunctionFile resid="Pane"/>
          <ExtensionPoint xsi:type="PrimaryCommandSurface">
            <OfficeTab id="TabHome">
              <Group id="RdtXl.Group">
                <Label resid="Group"/>
                <Icon>
                  <bt:Image size="16" resid="Icon16"/>
                  <bt:Image size="32" resid="Icon32"/>
                  <bt:Image size="80" resid="Icon80"/>
                </Icon>
                <Control xsi:type="Button" id="RdtXl.OpenPane">
                  <Label resid="Button"/>
                  <Supertip>
                    <Title resid="Button"/>
                    <Description resid="Tip"/>
                  </Supertip>
                  <Icon>
                    <bt:Image size="16" resid="Icon16"/>
                    <bt:Image size="32" resid="Icon32"/>
                    <bt:Image size="80" resid="Icon80"/>
                  </Icon>
                  <Action xsi:type="ShowTaskpane">
                    <TaskpaneId>RdtXl</TaskpaneId>
                    <SourceLocation resid="Pane"/>
                  </Action>
                </Control>
              </Group>
            </OfficeTab>
          </ExtensionPoint>
        </DesktopFormFactor>
      </Host>
    </Hosts>
    <Resources>
      <bt:Images>
        <bt:Image id="Icon16" DefaultValue="$address/icon-16.png"/>
        <bt:Image id="Icon32" DefaultValue="$address/icon-32.png"/>
        <bt:Image id="Icon80" DefaultValue="$address/icon-80.png"/>
      </bt:Images>
      <bt:Urls>
        <bt:Url id="Pane" DefaultValue="$address/taskpane.html$query"/>
        <bt:Url id="Script" DefaultValue="$address/functions.js"/>
        <bt:Url id="Metadata" DefaultValue="$address/functions.json$query"/>
      </bt:Urls>
      <bt:ShortStrings>
        <bt:String id="Group" DefaultValue="Reliability"/>
        <bt:String id="Button" DefaultValue="rdt-xl"/>$namespace_text
      </bt:ShortStrings>
      <bt:LongStrings>
        <bt:String id="Tip" DefaultValue="Start a test plan, look up a formula, or check the connection."/>
      </bt:LongStrings>
    </Resources>
  </VersionOverrides>
</OfficeApp>
