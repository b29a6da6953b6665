<macros>
    <!-- Written by `make generate` from the declarations in tools/. -->
    <token name="@TOOL_VERSION@">0.2.0</token>
    <token name="@VERSION_SUFFIX@">0</token>
    <token name="@PROFILE@">24.0</token>
    <xml name="requirements">
        <edam_topics>
            <edam_topic>topic_0121</edam_topic>
        </edam_topics>
        <requirements>
            <requirement type="package" version="@TOOL_VERSION@">protsift</requirement>
        </requirements>
        <version_command>protsift --version</version_command>
    </xml>
    <xml name="smyth2004">
        <citation type="doi">10.2202/1544-6115.1027</citation>
    </xml>
    <xml name="li2023">
        <citation type="doi">10.1093/bioinformatics/btad200</citation>
    </xml>
    <xml name="kohler2023">
        <citation type="doi">10.1016/j.mcpro.2022.100477</citation>
    </xml>
    <xml name="zhang2007">
        <citation type="bibtex">@misc{zhang2007, author={Zhang, Bing and Chambers, Matthew C. and Tabb, David L.}, year={2007}, title={Proteomic parsimony through bipartite graph analysis improves accuracy and transparency}, note={J Proteome Res}}</citation>
    </xml>
    <xml name="chen2012">
        <citation type="bibtex">@misc{chen2012, author={Chen, Yao-Yi}, year={2012}, title={Refining comparative proteomics by spectral counting to account for shared peptides and multiple search engines}, note={Thesis, Vanderbilt University}}</citation>
    </xml>
    <xml name="zhang2015">
        <citation type="doi">10.1016/j.jprot.2015.07.006</citation>
    </xml>
    <xml name="deutsch2016">
        <citation type="doi">10.1021/acs.jproteome.6b00445</citation>
    </xml>
    <xml name="madhira2016">
        <citation type="bibtex">@misc{madhira2016, author={Madhira, Raviteja}, year={2016}, title={The effects of parsimony logic and extended parsimony clustering on protein identification and quantification in shotgun proteomics}, note={Thesis, Oregon Health \&amp; Science University}}</citation>
    </xml>
</macros>
