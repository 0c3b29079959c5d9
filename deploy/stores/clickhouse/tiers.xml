<!-- For config.d. With SPARRING_STORAGE_POLICY=tiers, analytics moves older rows to the warm disk. -->
<clickhouse>
  <storage_configuration>
    <disks>
      <warm>
        <type>s3</type>
        <endpoint from_env="WARM_TIER_URL"/>
        <region from_env="AWS_DEFAULT_REGION"/>
        <access_key_id from_env="AWS_ACCESS_KEY_ID"/>
        <secret_access_key from_env="AWS_SECRET_ACCESS_KEY"/>
        <use_environment_credentials>false</use_environment_credentials>
      </warm>
    </disks>
    <policies>
      <tiers>
        <volumes>
          <default><disk>default</disk></default>
          <warm><disk>warm</disk></warm>
        </volumes>
        <!-- Rows move by age alone, never because the local disk is filling. -->
        <move_factor>0</move_factor>
      </tiers>
    </policies>
  </storage_configuration>
</clickhouse>
